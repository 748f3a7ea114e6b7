"""The constraints that every sampler takes."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import labelled, labelled_vector, places_of, triplets_of, vector_of
from ._core import Problem
from ._errors import InputError
from ._keywords import listed, path_of, texts_of


def _is_file(constraint: object) -> bool:
    if isinstance(constraint, str):
        return not set(constraint) & set("<=>()") and os.path.isfile(os.path.expanduser(constraint))
    return isinstance(constraint, os.PathLike)


def constraint_files(options: Mapping[str, Any]) -> list[str]:
    return [path_of("constraints", each) for each in listed(options.get("constraints", [])) if _is_file(each)]


def polytope_files(options: Mapping[str, Any]) -> list[str]:
    return [path_of("polytope", each) for each in listed(options.get("polytope", []))]


def checked_names(names: Iterable[str]) -> list[str]:
    names = texts_of("names", names)
    if len(set(names)) < len(names) or not all(names):
        raise InputError("the variables' names must differ, and none may be empty")
    return names


def name_variables(problem: Problem, names: Iterable[str] | None) -> None:
    if names is None:
        return
    names = checked_names(names)
    if problem.names and len(names) != len(problem.names):
        raise InputError(f"there are {len(names)} names for {len(problem.names)} variables")
    problem.names = names


def _all_labels(lists: Iterable[list[str] | None]) -> list[str]:
    return list(dict.fromkeys(label for labels in lists for label in labels or []))


def _add_rows(problem: Problem, options: Mapping[str, Any], left: str, right: str) -> None:
    if (left in options) != (right in options):
        raise InputError(f"`{left}=` and `{right}=` go together; give both")
    if left not in options:
        return
    values, row_labels, labels = labelled(left, options[left])
    matrix = triplets_of(left, values)
    if labels:
        names = problem.parameter_names()
        matrix = matrix._replace(width=len(names), columns=places_of(left, labels, names)[matrix.columns])
    problem.add_rows(matrix, vector_of(right, options[right], matrix.height, row_labels), left == "A_eq")


def _add_bounds(problem: Problem, options: Mapping[str, Any]) -> None:
    if "lower" not in options and "upper" not in options:
        return
    count, names = len(problem.names), problem.parameter_names()
    lower = vector_of("lower", options.get("lower", -np.inf), count, names, -np.inf)
    upper = vector_of("upper", options.get("upper", np.inf), count, names, np.inf)
    problem.add_bounds(lower, upper)


def add_constraints(problem: Problem, options: Mapping[str, Any]) -> None:
    """A problem with no variables yet gets them from the first constraint that can say what they are."""
    for path in polytope_files(options):
        problem.read_polytope(path)
    if not problem.names:
        problem.names = _all_labels(labelled(left, options.get(left)).columns for left in ("A", "A_eq"))
    _add_rows(problem, options, "A", "b")
    _add_rows(problem, options, "A_eq", "b_eq")
    bounds = [labelled_vector(side, options.get(side, 0), 0) for side in ("lower", "upper")]
    texts = [each for each in listed(options.get("constraints", [])) if not _is_file(each)]
    texts = texts_of("constraints", texts) + texts_of("constraint", options.get("constraint", []))
    files = constraint_files(options)
    if not problem.names and not any(bound.columns for bound in bounds):
        problem.names = [
            f"x{j + 1}" for j in range(max(bound.values.size * bound.values.ndim for bound in bounds))
        ]
    problem.constrain(files, texts)
    if not problem.names:
        problem.names = _all_labels(bound.columns for bound in bounds)
    if not problem.names:
        raise InputError(
            "nothing says what the variables are. Give `A=` and `b=`, `constraints=` or `names=`"
        )
    _add_bounds(problem, options)

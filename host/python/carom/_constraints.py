"""The constraints that every sampler takes."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._arrays import labels_of, places_of, triplets_of, vector_of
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


def name_variables(problem: Problem, names: Iterable[str] | None, *labelled: Any) -> None:
    """By `names`, or else by the first of the others that has labels."""
    chosen = next(filter(None, map(labels_of, labelled)), None) if names is None else texts_of("names", names)
    if chosen is None:
        return
    if problem.names and len(chosen) != len(problem.names):
        raise InputError(f"there are {len(chosen)} names for {len(problem.names)} variables")
    if len(set(chosen)) < len(chosen) or not all(chosen):
        raise InputError("the variables' names must differ, and none may be empty")
    problem.names = chosen


def _add_rows(problem: Problem, options: Mapping[str, Any], left: str, right: str) -> None:
    if (left in options) != (right in options):
        raise InputError(f"`{left}=` and `{right}=` go together; give both")
    if left not in options:
        return
    matrix = triplets_of(left, options[left])
    if labels := labels_of(options[left]):
        names = problem.parameter_names()
        matrix = matrix._replace(width=len(names), columns=places_of(left, labels, names)[matrix.columns])
    row_labels = labels_of(options[left], 0) if np.ndim(options[left]) == 2 else None
    problem.add_rows(matrix, vector_of(right, options[right], matrix.height, row_labels), left == "A_eq")


def _add_bounds(problem: Problem, options: Mapping[str, Any]) -> None:
    if "lower" not in options and "upper" not in options:
        return
    count, names = len(problem.names), problem.parameter_names()
    lower = vector_of("lower", options.get("lower", -np.inf), count, names, -np.inf)
    upper = vector_of("upper", options.get("upper", np.inf), count, names, np.inf)
    problem.add_bounds(lower, upper)


def _width_of_bounds(options: Mapping[str, Any]) -> int:
    return max(vector_of(side, options.get(side, 0), 0, None, 0).size for side in ("lower", "upper"))


def add_constraints(problem: Problem, options: Mapping[str, Any]) -> None:
    """A problem with no variables yet gets them from the first constraint that can say what they are."""
    for path in polytope_files(options):
        problem.read_polytope(path)
    if not problem.names:
        name_variables(problem, None, options.get("A"), options.get("A_eq"))
    _add_rows(problem, options, "A", "b")
    _add_rows(problem, options, "A_eq", "b_eq")
    bounds = [options.get("lower"), options.get("upper")]
    texts = [each for each in listed(options.get("constraints", [])) if not _is_file(each)]
    texts = texts_of("constraints", texts) + texts_of("constraint", options.get("constraint", []))
    files = constraint_files(options)
    if not problem.names and not any(map(labels_of, bounds)):
        problem.names = [f"x{j + 1}" for j in range(_width_of_bounds(options))]
    problem.constrain(files, texts)
    if not problem.names:
        name_variables(problem, None, *bounds)
    if not problem.names:
        raise InputError(
            "nothing says what the variables are. Give `A=` and `b=`, `constraints=` or `names=`"
        )
    _add_bounds(problem, options)

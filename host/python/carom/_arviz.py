"""Draws as ArviZ holds them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats
from ._core import version
from ._errors import optional_module

Term = tuple[
    str, str, list[int], list[str]
]  # Its name, its dimension, its places among the draws and their labels.


def inference_data(
    draws: Floats,
    names: list[str],
    varies: NDArray[np.bool_],
    terms: list[Term],
    predicted: Floats,
    rows: list[str],
) -> Any:
    arviz, xarray = optional_module("arviz", "to_arviz()"), optional_module("xarray", "to_arviz()")
    is_tree = not arviz.__version__.startswith("0.")
    taken = {"chain", "draw"}

    def free(name: str) -> str:
        name = name.replace("/", "\N{DIVISION SLASH}")  # netCDF and a DataTree read it as a path.
        while name in taken:
            name += "_"
        taken.add(name)
        return name

    steps = {"chain": np.arange(draws.shape[0]), "draw": np.arange(draws.shape[1])}
    in_terms = {place for term in terms for place in term[2]}
    terms = terms + [(name, "", [place], []) for place, name in enumerate(names) if place not in in_terms]
    posterior, constants = {}, {}
    coordinates: dict[bool, dict[str, Any]] = {True: dict(steps), False: {}}
    for name, dimension, places, labels in sorted(terms, key=lambda term: term[2][0]):
        name, dimensions = free(name), [free(dimension)] if labels else []
        for moves in {bool(varies[place]) for place in places}:
            chosen = varies[places] == moves
            values = draws[..., np.array(places)[chosen] if labels else places[0]]
            coordinates[moves] |= {dimension: np.array(labels)[chosen] for dimension in dimensions}
            if moves:
                posterior[name] = ([*steps, *dimensions], values.copy())
            else:
                constants[name] = (dimensions, values[0, 0].copy())

    source = {"inference_library": "carom", "inference_library_version": version}
    groups = {"posterior": xarray.Dataset(posterior, coordinates[True], source)}
    if constants:
        groups["constant_data"] = xarray.Dataset(constants, coordinates[False], source)
    if rows:
        groups["predictions"] = xarray.Dataset(
            {"mean": ([*steps, "row"], predicted.copy())}, steps | {"row": rows}, source
        )
    return xarray.DataTree.from_dict(groups) if is_tree else arviz.InferenceData(**groups)

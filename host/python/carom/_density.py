"""A user's log density as the library calls it."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Floats
from ._errors import InputError, is_instance

LogDensity = Callable[[Floats], tuple[Any, Any]]


def _checked(value: Any, part: str, shape: tuple[int, ...], other: tuple[int, ...]) -> Any:
    array = np.asarray(value.detach().cpu() if is_instance(value, "torch", "Tensor") else value)
    if array.dtype.kind not in "fiu":
        raise InputError(f"the {part} of log_density must be real numbers, and are {value!r:.60}")
    if array.shape != shape and array.shape != other:
        raise InputError(
            f"the {part} of log_density have the shape {array.shape}, and must have {shape}: "
            "it takes a row for each chain, and gives a value and a row of the gradient for each"
        )
    return array.reshape(-1)


def evaluator(log_density: LogDensity) -> Callable[[Floats, Floats, Floats], None]:
    def evaluate(points: Floats, values: Floats, gradients: Floats) -> None:
        try:
            chains, width = len(values), len(points) // len(values)
            found = log_density(points.reshape(chains, width).copy())
            if not isinstance(found, tuple | list) or len(found) != 2:
                raise InputError(
                    f"log_density must return (values, gradients), and returned a {type(found).__name__}"
                )
            values[:] = _checked(found[0], "values", (chains,), (chains, 1))
            gradients[:] = _checked(
                found[1], "gradients", (chains, width), (chains,) if width == 1 else (chains, width)
            )
        finally:
            del points, values, gradients  # A traceback would outlive their memory.

    return evaluate

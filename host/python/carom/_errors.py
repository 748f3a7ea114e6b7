"""What carom raises, and what it warns of."""

import importlib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any


class InputError(ValueError):
    """The input or the options are wrong. The message says what to try."""

    __module__ = "carom"


class RunError(RuntimeError):
    """The run failed, and there are no results."""

    __module__ = "carom"


class CaromWarning(UserWarning):
    """Something in the input or the posterior deserves a look."""

    __module__ = "carom"


class UntrustedWarning(CaromWarning):
    """The diagnostics failed, so `Fit.trustworthy` is False."""

    __module__ = "carom"


def warn(texts: Iterable[str], category: type[CaromWarning] = CaromWarning) -> None:
    """At the user's line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for text in texts:
        warnings.warn(text, category, stacklevel=level)


def optional_module(name: str, purpose: str) -> Any:
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{purpose} needs {name}: pip install {name}", name=name) from error


def is_instance(value: object, module: str, *types: str) -> bool:
    """Without importing the module: if nobody has, the value is none of its types."""
    loaded = sys.modules.get(module)
    return loaded is not None and isinstance(value, tuple(getattr(loaded, name, ()) for name in types))

"""Exact Bayesian sampling under linear constraints.

>>> import carom
>>> fit = carom.uniform(constraints=["a + b + c == 1", "a..c >= 0"])
>>> fit.mean.round(1).tolist()
[0.3, 0.3, 0.3]
"""

from ._core import version as __version__
from ._errors import CaromWarning, InputError, RunError, UntrustedWarning
from ._fit import Fit
from ._samplers import flux, gaussian, regress, sample, uniform

__all__ = [
    "CaromWarning",
    "Fit",
    "InputError",
    "RunError",
    "UntrustedWarning",
    "__version__",
    "flux",
    "gaussian",
    "regress",
    "sample",
    "uniform",
]

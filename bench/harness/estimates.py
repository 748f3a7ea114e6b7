"""The one estimator that every sampler's draws go through."""

import warnings
from dataclasses import dataclass

import numpy as np

from harness.problems import Array

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)
    import arviz


@dataclass(frozen=True)
class Estimates:
    mean: Array
    mcse: Array
    ess: Array
    squares_ess: Array

    @staticmethod
    def of(draws: Array) -> "Estimates":
        """`draws` is chains x draws x variables. A variable that never moved counts as one draw."""
        variables = np.moveaxis(draws.astype(float), 2, 0)
        ess = np.array([arviz.ess(v, method="bulk") if np.ptp(v) > 0 else 1 for v in variables], float)
        squares = [arviz.ess((v - v.mean()) ** 2, method="mean") if np.ptp(v) > 0 else 1 for v in variables]
        mean, sd = variables.mean(axis=(1, 2)), variables.std(axis=(1, 2))
        return Estimates(mean, sd / np.sqrt(ess), ess, np.array(squares, float))

    def largest_gap(self, other: "Estimates") -> float:
        """Between the two means of any variable, in standard errors."""
        return float(np.max(np.abs(self.mean - other.mean) / np.hypot(self.mcse, other.mcse)))

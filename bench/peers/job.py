"""What passes between the benchmarks and a peer's process, through one file."""

import pickle
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.problems import Array, FamilyTable, Logistic, Polytope, Shares

Changes = list[dict[str, Any]]
MOST_CORRELATED_COEFFICIENTS = 100  # A short warm-up cannot estimate more correlations.


@dataclass(frozen=True)
class NutsJob:
    problem: Logistic | FamilyTable | Shares
    warmup: int
    draws: int
    correlated_mass: bool = False
    target_accept: float = 0.8
    chains: int = 1  # More go in lock step, as a GPU needs.

    def changes_to_try(self) -> Changes:
        wide = len(self.problem.names) > MOST_CORRELATED_COEFFICIENTS
        masses: Changes = [] if wide else [{"correlated_mass": not self.correlated_mass}]
        counts: Changes = [{"chains": 8 * self.chains}] if self.chains > 1 else []
        return [*masses, {"target_accept": 0.65}, *counts]

    def setting(self, correlated: str, divergences: int) -> str:
        mass = correlated if self.correlated_mass else "diagonal"
        chains = f"{self.chains} chains, " if self.chains > 1 else ""
        return f"{chains}{mass} mass, acceptance {self.target_accept:g}, float 32, {divergences} divergences"


@dataclass(frozen=True)
class PolytopeJob:
    problem: Polytope
    seconds: float
    simplify: bool = True

    def changes_to_try(self) -> Changes:
        """Dropping redundant walls speeds up every step, but costs a linear program a wall."""
        return [{"simplify": False}] if self.problem.covariance is None else []


Job = NutsJob | PolytopeJob


@dataclass(frozen=True)
class Sample:
    sampler: str
    setting: str
    draws: Array  # Draws x variables, or chains x draws x variables.
    preparation_seconds: float
    sampling_seconds: float
    compile_seconds: float | None = None


class Stopwatch:
    def __init__(self) -> None:
        self.start = time.perf_counter()

    def lap(self) -> float:
        previous, self.start = self.start, time.perf_counter()
        return self.start - previous


def serve(sample: Callable[[Any], Sample]) -> None:
    """Replaces the job in the file that the command line names with its result."""
    exchange = Path(sys.argv[1])
    exchange.write_bytes(pickle.dumps(sample(pickle.loads(exchange.read_bytes()))))

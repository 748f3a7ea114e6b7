"""hopsy on a polytope or a truncated normal: the best of its samplers, step sizes and thinnings."""

import time
from dataclasses import dataclass
from typing import Any

import hopsy
import numpy as np

from harness.estimates import Estimates
from harness.problems import Array, Polytope
from peers.job import PolytopeJob, Sample, Stopwatch, serve

TRIAL_SHARE, FINALISTS, BURN_IN_SHARE = 0.08, 3, 0.05
VARIABLES_IN_A_TRIAL = 12


@dataclass(frozen=True)
class Walk:
    proposal: str
    thinning: int
    step_size: float | None = None

    def __str__(self) -> str:
        step = "" if self.step_size is None else f", step {self.step_size:g}"
        return f"{self.proposal}{step}, thinning {self.thinning}"


def walks_for(polytope: Polytope) -> list[Walk]:
    d = len(polytope.names)
    if polytope.covariance is None:
        return [
            *(Walk("UniformCoordinateHitAndRun", sweeps * d) for sweeps in (1, 2, 4, 8, 32)),
            Walk("UniformHitAndRun", 8 * d),
            *(Walk("BilliardWalk", thinning, step) for step in (3, 6, 12, 24) for thinning in (1, 2, 4)),
        ]
    return [
        *(Walk("TruncatedGaussian", thinning) for thinning in (1, 3)),
        *(Walk("GaussianCoordinateHitAndRun", 4 * d, step) for step in (1, 2)),
        *(Walk("BilliardMALA", 10, step) for step in (0.3, 0.6)),
    ]


def prepare(polytope: Polytope, simplify: bool) -> Any:
    if polytope.covariance is None:
        problem = hopsy.round(hopsy.Problem(polytope.walls, polytope.limits), simplify=simplify)
        # Rounding centres the polytope, and hopsy's search for a centre fails on a simplified Birkhoff one.
        problem.starting_point = np.zeros(problem.A.shape[1])
        return problem
    # An orthant cannot be rounded; the truncated normal sampler whitens by the covariance itself.
    ones = np.ones(len(polytope.names))
    model = hopsy.Gaussian(0 * ones, polytope.covariance)
    return hopsy.Problem(polytope.walls, polytope.limits, model, starting_point=ones)


def run(problem: Any, walk: Walk, seconds: float, seed: int) -> tuple[Array, float]:
    """Draws for about `seconds`, after a burn-in that also finds how many draws that is."""
    chain = hopsy.MarkovChain(problem, getattr(hopsy, f"{walk.proposal}Proposal"))
    if walk.step_size is not None:
        chain.proposal.stepsize = walk.step_size
    generator = hopsy.RandomNumberGenerator(seed)
    burnt, start = 0, time.perf_counter()
    while (spent := time.perf_counter() - start) < BURN_IN_SHARE * seconds:
        chain.draw(generator, walk.thinning)
        burnt += 1
    watch = Stopwatch()
    _, draws = hopsy.sample(chain, generator, max(20, round(burnt * seconds / spent)), thinning=walk.thinning)
    return draws[0], watch.lap()


def typical_rate(draws: Array, seconds: float) -> float:
    """A short trial's smallest ESS is mostly noise, so walks are ranked by a harmonic mean."""
    some = draws[None, :, :: max(1, draws.shape[1] // VARIABLES_IN_A_TRIAL)]
    return float(1 / np.mean(1 / Estimates.of(some).ess) / seconds)


def sample(job: PolytopeJob) -> Sample:
    watch = Stopwatch()
    problem = prepare(job.problem, job.simplify)
    rounding_seconds = watch.lap()
    walks = walks_for(job.problem)
    walks.sort(key=lambda walk: -typical_rate(*run(problem, walk, TRIAL_SHARE * job.seconds, seed=1)))
    finals = {walk: run(problem, walk, job.seconds, seed=2) for walk in walks[:FINALISTS]}
    best = max(finals, key=lambda walk: Estimates.of(finals[walk][0][None]).ess.min() / finals[walk][1])
    draws, seconds = finals[best]
    setting = f"{best}, {len(problem.b)} of {len(job.problem.limits)} walls"
    setting += "" if job.simplify else ", not simplified"
    return Sample("hopsy", setting, draws, rounding_seconds + BURN_IN_SHARE * job.seconds, seconds)


if __name__ == "__main__":
    serve(sample)

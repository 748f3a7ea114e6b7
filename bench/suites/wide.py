"""Problems too wide for the peers, against the linear algebra that bounds any sampler."""

import sys

from harness import problems
from harness.contest import ONE_THREAD
from harness.context import Context
from harness.process import RunFailed, run_pinned
from harness.program import Run
from harness.report import Figure, Findings
from suites.scaling import costs

PRODUCTS = 200_000


def numpy_seconds(set_up: str, statement: str) -> float:
    """The best of five, on carom's core."""
    script = f"import timeit; print(min(timeit.repeat({statement!r}, {set_up!r}, number=1)))"
    done = run_pinned([sys.executable, "-c", script], 1, 120, ONE_THREAD)
    if done.status != 0:
        raise done.failure("NumPy")
    return float(done.stdout)


def default_run(context: Context, arguments: list[str]) -> Run:
    run = context.carom.run(arguments, limit=context.limit(200))
    if not run.trusted:
        raise RunFailed("carom was stopped, or did not trust its result")
    return run


def rates(run: Run) -> dict[str, str | float | None]:
    squares = min((one["sd"] / one["sd_mcse"]) ** 2 / 2 for one in run.parameters)
    return {"Setting": run.setting, "ESS/s": run.rate, "Squares' ESS/s": squares / run.sampling_seconds}


def slopes(context: Context, count: int) -> Findings:
    problem = problems.positive_slopes(context, context.size(count), 0)
    run = default_run(context, problem.arguments)
    rows, columns = problem.design.shape
    vectors = 2000
    set_up = (
        f"import numpy; a, b = (numpy.ones(s, 'f') for s in [({rows}, {columns}), ({columns}, {vectors})])"
    )
    products = numpy_seconds(set_up, "a @ b") * PRODUCTS / vectors
    yield rates(run) | costs(run)
    yield Figure(f"NumPy's {PRODUCTS:,} products of the design with a vector, s", products)
    yield Figure("Whole wait, times those", run.wall_seconds / products)


def orthant(context: Context, dimension: int, correlation: float) -> Findings:
    dimension = context.size(dimension)
    run = default_run(context, problems.orthant(context, dimension, correlation).arguments)
    set_up = f"import numpy; a = {correlation} + {1 - correlation} * numpy.eye({dimension})"
    eigh = numpy_seconds(set_up, "numpy.linalg.eigh(a)")
    yield rates(run) | costs(run)
    yield Figure("numpy.linalg.eigh of the covariance, s", eigh)
    yield Figure("Whole wait, times that", run.wall_seconds / eigh)

"""carom beside NUTS on regressions, and beside hopsy on polytopes and truncated normals."""

from collections.abc import Callable

from harness import problems
from harness.contest import contest, short_contest
from harness.context import Context
from harness.problems import Logistic, Polytope
from harness.process import TooSlow
from harness.program import Run
from harness.report import Figure, Findings
from peers.job import NutsJob, PolytopeJob

BOTH_NUTS = {"numpyro_nuts": 100, "nutpie_nuts": 100}
GRADIENTS = ("full", "cv-importance", "cv2")


def nuts_job(context: Context, problem: Logistic, warmup: int, draws: int) -> NutsJob:
    lengths = 150 if context.quick else warmup, max(100, round(context.seconds(draws)))
    # The likelier winner goes first, since it sets how long the other may take.
    return NutsJob(problem, *lengths, correlated_mass=len(problem.names) <= 50)


def paper(context: Context, rows: int, warmup: int, draws: int) -> Findings:
    job = nuts_job(context, problems.paper(context, context.size(rows)), warmup, draws)
    yield from contest(context, job, BOTH_NUTS)


def real_data(context: Context, load: Callable[[Context], Logistic], draws: int) -> Findings:
    yield from contest(context, nuts_job(context, load(context), 500, draws), BOTH_NUTS)


def polytope(context: Context, load: Callable[[Context], Polytope]) -> Findings:
    yield from contest(context, PolytopeJob(load(context), context.seconds(3)), {"hopsy_walks": 90})


def gradients(context: Context, problem: Logistic, auto: Run) -> Findings:
    """Each gradient that `auto` passed over gets long enough to show that it is the faster one."""
    limit = max(context.limit(3), 1.5 * auto.wall_seconds)
    rates = [auto.rate]
    for gradient in GRADIENTS:
        row = {"Sampler": "carom", "Setting": f"--gradient {gradient}"}
        if gradient == auto.info["gradient"]:
            yield {**row, "Time-integral ESS/s": auto.rate, "Whole wait, s": auto.whole_wait}
            continue
        try:
            run = context.carom.run([*problem.arguments, "--gradient", gradient], limit=limit)
        except TooSlow as error:
            yield {**row, "Setting": f"--gradient {gradient}: {error}"}
            continue
        rates.append(run.rate)
        yield {**row, "Time-integral ESS/s": run.rate, "Whole wait, s": run.whole_wait}
    yield Figure("The best gradient's ESS/s, times auto's", max(rates) / auto.rate)


def coefficients(context: Context, count: int, draws: int, intercept: float = 0) -> Findings:
    problem = problems.positive_slopes(context, min(count, 30) if context.quick else count, intercept)
    yield Figure("Successes, % of the rows", 100 * float(problem.response.mean()))
    auto = yield from contest(context, nuts_job(context, problem, 300, draws), BOTH_NUTS)
    yield from gradients(context, problem, auto)


def many_coefficients(context: Context, count: int) -> Findings:
    problem = problems.positive_slopes(context, 30 if context.quick else count, 0)
    yield from short_contest(context, nuts_job(context, problem, 150, 150), dict.fromkeys(BOTH_NUTS, 420))

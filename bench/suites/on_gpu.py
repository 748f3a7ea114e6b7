"""Each sampler on a GPU, beside the same run on the CPU's cores and NumPyro on the same card."""

import math
from collections.abc import Callable
from dataclasses import replace

from harness import problems
from harness.contest import Entry, set_ups
from harness.context import Context
from harness.problems import Logistic, Polytope
from harness.process import RunFailed, available_cores
from harness.program import Carom, Run
from harness.report import Findings
from peers.job import NutsJob

LARGEST_GAP = 5  # In standard errors.


def paper(context: Context) -> Logistic:
    return problems.paper(context, context.size(10_000))


def slopes(context: Context) -> Logistic:
    return problems.positive_slopes(context, context.size(100), 0)


CONTESTS: dict[str, tuple[Callable[[Context], Logistic | Polytope], str]] = {
    "The paper's problem, BPS": (paper, "bps"),
    "The paper's problem, tested legs": (paper, "harmonic"),
    "Positive slopes, tested legs": (slopes, "harmonic"),
    "Orthant, harmonic flow": (lambda context: problems.orthant(context, context.size(100)), "harmonic"),
    "Simplex, BPS": (lambda context: problems.simplex(context, context.size(100)), "bps"),
    "Simplex, billiard": (lambda context: problems.simplex(context, context.size(100)), "billiard"),
}


def timed_run(carom: Carom, arguments: list[str], quick: bool) -> Run:
    """About three seconds of sampling, on every core."""
    cores = len(available_cores())
    run = carom.run([*arguments, "--target-ess", "1000" if quick else "100000"], cores, limit=120)
    return run if quick else carom.run([*arguments, *run.target_lasting(3)], cores, limit=120)


def gap_between(one: Run, other: Run) -> float:
    pairs = zip(one.parameters, other.parameters, strict=True)
    return max(float(abs(a["mean"] - b["mean"])) / math.hypot(a["mcse"], b["mcse"]) for a, b in pairs)


def best_numpyro(context: Context, problem: Logistic) -> Entry:
    chains, warmup = (4, 100) if context.quick else (256, 300)
    job = NutsJob(problem, warmup, draws=200, correlated_mass=len(problem.names) <= 50, chains=chains)
    entries = [one for one in set_ups(context, "numpyro_nuts", job, 600) if isinstance(one, Entry)]
    if not entries:
        raise RunFailed("NumPyro had no result in time")
    return max(entries, key=lambda entry: entry.rate)


def contest(context: Context, name: str, numpyro: dict[str, Entry] | None) -> Findings:
    """`numpyro` remembers its entries by problem, and is None if it is not to run."""
    load, sampler = CONTESTS[name]
    problem = load(context)
    arguments = [*problem.arguments, "--sampler", sampler]
    ours = timed_run(context.carom, arguments, context.quick)
    on_cpu = timed_run(replace(context.carom, device="cpu"), [*arguments, "--seed", "2"], context.quick)
    gap = gap_between(ours, on_cpu)
    yield {
        "Sampler": "carom",
        "Setting": f"{ours.setting}, {ours.info['chains']} chains",
        "ESS/s": ours.rate,
        "Times the CPU": ours.rate / on_cpu.rate,
        "Largest gap from the CPU's means, in errors": gap,
    }
    if gap > LARGEST_GAP or not ours.trusted:
        raise RunFailed("the result differs from the CPU's" if ours.trusted else "the result is not trusted")
    if numpyro is None or not isinstance(problem, Logistic):
        return
    key = " ".join(problem.arguments)
    if key not in numpyro:
        numpyro[key] = best_numpyro(context, problem)
    peer = numpyro[key]
    yield {"Sampler": "NumPyro", "Setting": peer.setting, "ESS/s": peer.rate}

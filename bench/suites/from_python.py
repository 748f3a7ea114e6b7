"""The Python package: its waits, and a JAX function beside NumPyro's NUTS."""

import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np

from harness import problems
from harness.contest import Entry, comparison, enter_peer, set_ups
from harness.context import ROOT, Context
from harness.process import run_pinned
from harness.report import Figure, Findings
from peers.job import NutsJob

REPEATS = 5


def waits(context: Context, way: str, file: Path) -> tuple[float, float]:
    """Medians on two cores: from the import to the summary, and of the whole process."""
    command: list[str | Path] = [context.peers_python, ROOT / "bench/peers/python_waits.py", way, file]
    runs = [
        run_pinned(command, 2, context.limit(120), {"PYTHONPATH": context.python_path})
        for _ in range(REPEATS)
    ]
    for run in runs:
        if run.status != 0:
            raise run.failure(way)
    return statistics.median(float(run.stdout) for run in runs), statistics.median(
        run.seconds for run in runs
    )


def frame(context: Context) -> Findings:
    file = problems.paper_file(context, context.size(1_000_000))
    seconds = {way: waits(context, way, file)[0] for way in ("frame", "path")}
    for way, wait in seconds.items():
        yield {"Data": way, "Import to summary, s": wait}
    yield Figure("From a frame, times from the file", seconds["frame"] / seconds["path"])


def small_fit(context: Context) -> Findings:
    file = context.scratch / "small.csv"
    generator = np.random.default_rng(1)
    design = generator.normal(size=(1000, 4))
    problems.write_regression(file, design, design @ [0.8, 0.4, 0.1, 0], generator)
    ours, theirs = waits(context, "frame", file), waits(context, "numpyro", file)
    for name, (inside, whole) in ("carom", ours), ("NumPyro", theirs):
        yield {"Sampler": name, "Import to summary, s": inside, "With Python's start and pandas, s": whole}
    yield Figure("NumPyro's wait, times ours", theirs[0] / ours[0])
    yield Figure("The same for the whole process", theirs[1] / ours[1])


def own_density(context: Context, problem: problems.Logistic | problems.Shares, draws: int) -> Findings:
    """Each sampler is tried with several numbers of chains in lock step."""
    job = NutsJob(problem, 500, context.size(draws))
    trials = [replace(job, chains=chains, draws=max(4 * job.draws // chains, 50)) for chains in (64, 256)]
    entries = [enter_peer(context, "carom_density", trial, context.limit(120)) for trial in trials]
    yield from (entry.row() for entry in entries)
    ours = replace(
        max(entries, key=lambda entry: entry.rate), whole_wait=min(entry.whole_wait for entry in entries)
    )
    peers = []
    for trial in job, replace(job, chains=8, draws=max(job.draws // 8, 50)):
        for outcome in set_ups(context, "numpyro_nuts", trial, context.limit(120)):
            peers += [outcome] if isinstance(outcome, Entry) else []
            yield outcome.row() if isinstance(outcome, Entry) else outcome
    yield from (figure for figure in comparison(ours, peers) if "time-integral" not in figure.name)
    if isinstance(problem, problems.Shares):
        errors = (ours.estimates.mean - problem.weights / problem.weights.sum()) / ours.estimates.mcse
        yield Figure("Largest error from the closed form, in standard errors", float(abs(errors).max()))


def shares(context: Context) -> Findings:
    yield from own_density(context, problems.Shares(0.5 + np.arange(20.0)), 20_000)


def slopes(context: Context) -> Findings:
    yield from own_density(context, problems.positive_slopes(context, 20, 0), 2000)


def wells(context: Context) -> Findings:
    yield from own_density(context, problems.wells(context), 4000)

"""Measures carom and its peers on one problem, on the same core and by the same estimator."""

import pickle
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from harness.context import Context
from harness.estimates import Estimates
from harness.problems import FamilyTable, Problem
from harness.process import RunFailed, TooSlow, run_pinned
from harness.program import DEFAULT_TARGET_ESS, Run
from harness.report import Figure, Findings, Row
from peers.job import Job, Sample

CHAINS = 32
MOST_VALUES = 5_000_000  # What ArviZ ranks in a few seconds.
PATIENCE = 2  # A set-up is given up once it has taken this many times as long as the best so far.
ONE_THREAD = {
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false",
}


@dataclass(frozen=True)
class Entry:
    sampler: str
    setting: str
    estimates: Estimates
    sampling_seconds: float
    whole_wait: float
    compile_seconds: float | None = None
    integral_rate: float | None = None

    @property
    def rate(self) -> float:
        return float(self.estimates.ess.min()) / self.sampling_seconds

    def row(self) -> Row:
        return {
            "Sampler": self.sampler,
            "Setting": self.setting,
            "Bulk ESS": float(self.estimates.ess.min()),
            "Bulk ESS/s": self.rate,
            "Squares' ESS/s": float(self.estimates.squares_ess.min()) / self.sampling_seconds,
            "Time-integral ESS/s": self.integral_rate,
            "Whole wait, s": self.whole_wait,
            "Compiling, s": self.compile_seconds,
        }


def draw_options(default: Run, seconds: float, file: Path) -> list[str]:
    """Draws a unit of trajectory time apart, or two for the billiard, for about `seconds` of sampling."""
    spacing = 2 if default.info["sampler"] == "billiard" else 1
    time_a_second = default.info["chains"] * default.info["time"] / default.sampling_seconds
    wanted = min(time_a_second * seconds / spacing, MOST_VALUES / len(default.parameters))
    count = max(100, round(wanted / CHAINS))
    length = f"--chains {CHAINS} --time {count * spacing} --draws-per-chain {count}"
    return [*length.split(), "--draws", str(file)]


def entry_of(run: Run, problem: Problem, draws: Path) -> Entry:
    names = [parameter["name"] for parameter in run.parameters]
    estimates = Estimates.of(np.load(draws)[:, :, [names.index(name) for name in problem.names]])
    return Entry("carom", run.setting, estimates, run.sampling_seconds, run.whole_wait, None, run.rate)


def enter_carom(context: Context, problem: Problem, default: Run) -> Entry:
    seconds, limit, file = context.seconds(2), context.limit(30), context.scratch / "draws.npy"
    timed = default
    if default.sampling_seconds < seconds / 2:
        timed = context.carom.run([*problem.arguments, *default.target_lasting(seconds)], limit=limit)
    file.unlink(missing_ok=True)
    drawn = context.carom.run([*problem.arguments, *draw_options(timed, seconds, file)], limit=limit)
    entry = entry_of(drawn, problem, file)
    setting = entry.setting + ("" if default.trusted else ", default run stopped early or not trusted")
    return replace(entry, setting=setting, whole_wait=default.whole_wait, integral_rate=timed.rate)


def enter_peer(context: Context, module: str, job: Job, limit: float) -> Entry:
    exchange = context.scratch / "exchange.pickle"
    exchange.write_bytes(pickle.dumps(job))
    platform = {"JAX_PLATFORMS": context.carom.device, "PYTHONPATH": context.python_path}
    environment = ONE_THREAD | platform
    done = run_pinned([context.peers_python, "-m", f"peers.{module}", exchange], 1, limit, environment)
    if done.status != 0:
        raise done.failure(module)
    sample: Sample = pickle.loads(exchange.read_bytes())
    draws = np.array(sample.draws, ndmin=3)
    # Of many chains, ArviZ gets as many as it can rank, and they get their share of the time.
    ranked = draws[: max(1, MOST_VALUES // draws[0].size)]
    estimates, seconds = Estimates.of(ranked), sample.sampling_seconds * len(ranked) / len(draws)
    to_target = seconds * DEFAULT_TARGET_ESS / float(estimates.ess.min())
    wait = sample.preparation_seconds + to_target
    return Entry(sample.sampler, sample.setting, estimates, seconds, wait, sample.compile_seconds)


def set_ups(context: Context, module: str, job: Job, limit: float) -> Iterator[Entry | Row]:
    """Runs the job, then each of its changes on top of the fastest set-up so far."""
    best, best_rate, allowed = job, 0.0, limit
    for change in [{}, *job.changes_to_try()]:
        trial, start = replace(best, **change), time.monotonic()
        try:
            entry = enter_peer(context, module, trial, allowed)
        except TooSlow as error:
            changed = "".join(f"{name} {value}: " for name, value in change.items())
            yield {"Sampler": module, "Setting": f"{changed}{error}"}
            continue
        if entry.rate > best_rate:
            best, best_rate = trial, entry.rate
            allowed = min(limit, PATIENCE * (time.monotonic() - start))
        yield entry


def comparison(ours: Entry, peers: list[Entry]) -> list[Figure]:
    """The rate and the wait are each held against the set-up that is best at it."""
    fastest = max(peers, key=lambda peer: peer.rate)
    soonest = min(peers, key=lambda peer: peer.whole_wait)
    best_of_each = {peer.sampler: peer for peer in sorted(peers, key=lambda peer: peer.rate)}
    gap = max(ours.estimates.largest_gap(peer.estimates) for peer in best_of_each.values())
    return [
        Figure(f"Bulk ESS/s, times {fastest.sampler}'s", ours.rate / fastest.rate),
        Figure("The same with our time-integral ESS", (ours.integral_rate or 0) / fastest.rate),
        Figure(f"{soonest.sampler}'s whole wait, times ours", soonest.whole_wait / ours.whole_wait),
        Figure("Largest gap between means, in standard errors", gap),
    ]


def against(context: Context, ours: Entry, job: Job, limits: Mapping[str, float]) -> Findings:
    """`limits` gives each peer's module its seconds for one set-up."""
    yield ours.row()
    peers: list[Entry] = []
    failures: list[RunFailed] = []
    for module, limit in limits.items():
        try:
            for outcome in set_ups(context, module, job, context.limit(limit)):
                if isinstance(outcome, Entry):
                    peers.append(outcome)
                yield outcome.row() if isinstance(outcome, Entry) else outcome
        except RunFailed as error:
            failures.append(error)
    if peers:
        yield from comparison(ours, peers)
    if failures:
        raise failures[0]


def other_sampler(context: Context, problem: Problem, default: Run, ours: Entry) -> Findings:
    """The one that `auto` passed over gets long enough to show that it is the better."""
    other = "harmonic" if default.info["sampler"] == "bps" else "bps"
    problem = replace(problem, arguments=[*problem.arguments, "--sampler", other])
    try:
        run = context.carom.median_run(problem.arguments, limit=max(1, 2 * default.wall_seconds))
    except TooSlow as error:
        yield {"Sampler": "carom", "Setting": f"{other}: {error}"}
        return
    yield Figure(f"Whole wait, times --sampler {other}'s", default.whole_wait / run.whole_wait)
    if not run.trusted:
        yield {"Sampler": "carom", "Setting": f"{run.setting}, stopped", "Whole wait, s": run.whole_wait}
        return
    entry = enter_carom(context, problem, run)
    yield entry.row()
    yield Figure(f"Bulk ESS/s, times --sampler {other}'s", ours.rate / entry.rate)


def contest(context: Context, job: Job, limits: Mapping[str, float]) -> Findings:
    default = context.carom.median_run(job.problem.arguments, limit=context.limit(20))
    ours = enter_carom(context, job.problem, default)
    yield from against(context, ours, job, limits)
    if not isinstance(job.problem, FamilyTable):
        yield from other_sampler(context, job.problem, default, ours)

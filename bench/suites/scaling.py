"""How carom's own cost goes with rows, variables, chains, cores and ranks."""

import json
import os
import shutil
import statistics
from collections.abc import Sequence

from harness import problems
from harness.context import Context
from harness.process import RunFailed, Skipped, run_pinned
from harness.program import Run
from harness.report import Figure, Findings, Row

REPEATS = 3


def paper_arguments(context: Context) -> list[str]:
    return [*problems.paper_arguments(problems.paper_file(context, problems.PAPER_ROWS)), "--sampler", "bps"]


def median_run(context: Context, arguments: Sequence[str], cores: int) -> Run:
    """A quick wrong answer is no answer, so the run has to pass its own diagnostics."""
    runs = sorted((context.carom.run(arguments, cores) for _ in range(REPEATS)), key=lambda r: r.wall_seconds)
    if not all(run.trusted for run in runs):
        raise RunFailed(f"carom {arguments[0]} was stopped, or did not trust its result")
    return runs[REPEATS // 2]


def costs(run: Run) -> Row:
    phases = {f"{phase.capitalize()}, s": seconds for phase, seconds in run.info["seconds"].items()}
    return {**phases, "Start to exit, s": run.wall_seconds, "Peak memory, MB": run.peak_megabytes}


def epochs(run: Run) -> float:
    return float(run.info["data_evaluations"]["sampling"] / run.info["rows"])


def demo(context: Context) -> Findings:
    run = median_run(context, ["demo"], cores=2)
    yield costs(run)
    yield Figure("`carom demo` on two cores, s", run.wall_seconds)


def epoch(context: Context) -> Findings:
    run = context.carom.run_lasting(paper_arguments(context), context.seconds(1))
    yield Figure("ESS an epoch, mean of the coefficients", statistics.mean(run.ess) / epochs(run))
    yield Figure("ESS an epoch, worst coefficient", min(run.ess) / epochs(run))


def speed_up(context: Context, unit: str, launchers: Sequence[Sequence[str]]) -> Findings:
    """The same work on one core and on two, in turns, so that a drift in the machine's speed cancels."""
    arguments = paper_arguments(context)
    arguments += context.carom.run(arguments).target_lasting(context.seconds(2))
    ratios = []
    for _ in range(REPEATS):
        one, two = (context.carom.run(arguments, n + 1, launcher=launchers[n]) for n in range(2))
        if two.info[unit] != 2:
            raise RunFailed(f"asked for 2 {unit}, but carom used {two.info[unit]}")
        ratios.append(two.rate / one.rate)
        yield {"ESS/s on one": one.rate, "ESS/s on two": two.rate}
    yield Figure(f"Two {unit}, times one", statistics.median(ratios))


def cores(context: Context) -> Findings:
    yield from speed_up(context, "threads", [[], []])


def ranks(context: Context) -> Findings:
    if not shutil.which("mpirun"):
        raise Skipped("no mpirun")
    # Unbound, the ranks keep the cores that they are started on.
    mpirun = ["mpirun", "--bind-to", "none", "--oversubscribe"]
    if os.geteuid() == 0:
        mpirun.append("--allow-run-as-root")
    yield from speed_up(context, "ranks", [[*mpirun, "-n", "1"], [*mpirun, "-n", "2"]])


def rows(context: Context) -> Findings:
    rates = []
    for count in (10_000, 100_000, 1_000_000):
        run = context.carom.run_lasting(["demo", "--rows", str(context.size(count))], context.seconds(1.5))
        rates.append(run.rate)
        yield {
            "Rows": run.info["rows"],
            "µs an effective sample": 1e6 / run.rate,
            "Rows touched an effective sample": run.info["data_evaluations"]["sampling"] / min(run.ess),
            "ESS an epoch": min(run.ess) / epochs(run),
        }
    yield Figure("Cost of an effective sample, most rows over fewest", rates[0] / rates[-1])


def csv(context: Context) -> Findings:
    files = [problems.paper_file(context, context.size(count)) for count in (100_000, 1_000_000)]
    small, large = (median_run(context, problems.paper_arguments(file), cores=2) for file in files)
    md5sum = statistics.median(run_pinned(["md5sum", files[1]], 2, 30).seconds for _ in range(REPEATS))
    for file, run in zip(files, (small, large), strict=True):
        yield {"Rows": run.info["rows"], "File, MB": file.stat().st_size / 1e6, **costs(run)}
    yield Figure("md5sum of the larger file, s", md5sum)
    yield Figure("From that file to 10,000 ESS, times md5sum", large.wall_seconds / md5sum)
    yield Figure("Peak memory, MB", large.peak_megabytes)
    yield Figure("Time for ten times the rows", large.wall_seconds / small.wall_seconds)
    yield Figure("Memory for ten times the rows", large.peak_megabytes / small.peak_megabytes)


def local_bps(context: Context) -> Findings:
    nanoseconds = []
    for count in (1000, 100_000):
        time = 18 * 100_000 / count  # With equal chains, the same number of events at each size.
        arguments = problems.positive_chain_arguments(context, context.size(count))
        arguments += ["--sampler", "local-bps", "--chains", "8", "--warmup-time", "2", "--time", str(time)]
        run = context.carom.run(arguments, limit=context.limit(40))
        events = sum(run.info["events"][kind] for kind in ("bounces", "reflections", "refreshments"))
        nanoseconds.append(1e9 * run.sampling_seconds / events)
        size = {"Variables": len(run.parameters), "Chains": run.info["chains"], "Events": events}
        yield {**size, "ns an event": nanoseconds[-1], **costs(run)}
    yield Figure("Cost of an event, larger over smaller", nanoseconds[1] / nanoseconds[0])
    yield Figure("Peak memory, MB", run.peak_megabytes)


def chains(context: Context) -> Findings:
    count = 2**14 if context.quick else 2**20
    arguments = ["demo", "--chains", str(count), "--warmup-time", "1", "--time", "1"]
    run = context.carom.run(arguments, cores=2, limit=context.limit(60))
    yield {"Chains": run.info["chains"], **costs(run)}
    yield Figure("Peak memory, MB", run.peak_megabytes)


def reduction(context: Context) -> Findings:
    program = context.carom.path.parent / "bench/carom_reduction"
    if not program.is_file():
        raise Skipped(f"no {program}; ./dev test builds it")
    rate = json.loads(run_pinned([program], 1, 60).stdout)["chains_a_second"]
    yield Figure("Million chains reduced a second, on one core", rate / 1e6)

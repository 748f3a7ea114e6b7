"""Genome-scale models from their files, beside cobrapy's flux variability analysis."""

import json

from harness.contest import ONE_THREAD
from harness.context import ROOT, Context
from harness.process import RunFailed, run_pinned
from harness.report import Figure, Findings
from suites.scaling import costs


def genome_scale(context: Context, name: str, target_ess: int, with_ranges: bool) -> Findings:
    model, draws = context.data_file(name), context.scratch / "fluxes.npy"
    arguments = ["flux", str(model), "--target-ess", str(target_ess), "--draws", str(draws)]
    run = context.carom.run(arguments, cores=2, limit=context.limit(1200))
    if not run.trusted:
        raise RunFailed("carom was stopped, or did not trust its result")
    yield {"Setting": run.setting, "Varying": len(run.ess), "Lowest ESS": min(run.ess), **costs(run)}

    peer = [context.peers_python, ROOT / "bench/peers/cobra_ranges.py", model, draws]
    done = run_pinned([*peer, *(["ranges"] if with_ranges else [])], 1, context.limit(600), ONE_THREAD)
    if done.status != 0:
        raise done.failure("cobrapy")
    found = json.loads(done.stdout.splitlines()[-1])
    if found["names"] != [parameter["name"] for parameter in run.parameters]:
        raise RunFailed("the reactions are not cobrapy's")
    yield Figure("Largest |S v| of a draw", found["imbalance"])
    yield Figure("Drawn fluxes outside their bounds", found["outside"])
    if not with_ranges:
        return
    for parameter, width in zip(run.parameters, found["widths"], strict=True):
        if (parameter["sd"] > 0) != (width > found["tolerance"]):
            yield {"Differs": parameter["name"], "sd": parameter["sd"], "cobrapy's range": width}
    yield Figure("cobrapy's analysis on one core, s", found["seconds"])
    yield Figure("That, times carom's start to exit", found["seconds"] / run.wall_seconds)

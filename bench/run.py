"""Measures carom's speed figures, beside its peers."""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from importlib import metadata
from pathlib import Path

from harness import machine, problems
from harness.context import ROOT, Context
from harness.program import Carom
from harness.report import Findings, Report, table
from suites import against_peers, from_python, scaling, wide
from suites.against_peers import coefficients, family, paper, polytope, whole_table
from suites.fluxes import genome_scale

BENCHMARKS: dict[str, Callable[[Context], Findings]] = {
    "demo": scaling.demo,
    "epoch": scaling.epoch,
    "cores": scaling.cores,
    "ranks": scaling.ranks,
    "rows": scaling.rows,
    "csv": scaling.csv,
    "local-bps": scaling.local_bps,
    "chains": scaling.chains,
    "reduction": scaling.reduction,
    "polytope-e-coli": partial(polytope, load=problems.e_coli),
    "polytope-birk10": partial(polytope, load=partial(problems.birkhoff, order=10)),
    "polytope-simplex": partial(polytope, load=partial(problems.simplex, dimension=100)),
    "polytope-orthant": partial(polytope, load=partial(problems.orthant, dimension=100)),
    "flux-ijo1366": partial(genome_scale, name="iJO1366.xml.gz", target_ess=1000, with_ranges=True),
    "flux-recon3d": partial(genome_scale, name="Recon3D.json.gz", target_ess=400, with_ranges=False),
    "paper-1e4": partial(paper, rows=10_000, warmup=500, draws=1000),
    "paper-1e5": partial(paper, rows=100_000, warmup=300, draws=300),
    "real-wells": partial(against_peers.real_data, load=problems.wells, draws=4000),
    "real-fertility": partial(against_peers.real_data, load=problems.fertility, draws=600),
    "coefficients-5": partial(coefficients, count=5, draws=2000),
    "coefficients-20": partial(coefficients, count=20, draws=1000),
    "coefficients-rare": partial(coefficients, count=20, draws=1000, intercept=-5.1),
    "coefficients-100": partial(coefficients, count=100, draws=500),
    "table-brca": partial(whole_table, table=["brca", "y", "B,M"], draws=10_000),
    "table-credit-card": partial(whole_table, table=["CreditCard", "card", "no,yes"], draws=10_000),
    "table-attrition": partial(whole_table, table=["attrition", "Attrition", "No,Yes"], draws=5000),
    "table-email": partial(whole_table, table=["email", "spam", "0,1", "time"], draws=4000),
    "table-caravan": partial(whole_table, table=["Caravan", "Purchase", "No,Yes"], draws=1000),
    "family-negative-binomial": partial(
        family, table=["negative-binomial", "DoctorVisits", "visits", "rownames"]
    ),
    "family-gamma": partial(family, table=["gamma", "CreditCard", "income", "rownames"]),
    "family-student": partial(family, table=["student", "earnings", "earn"]),
    "family-ordinal-logit": partial(family, table=["ordinal", "nes2000", "partyid7", "year"]),
    "family-ordinal-probit": partial(family, table=["ordinal-probit", "nes2000", "partyid7", "year"]),
    "python-frame": from_python.frame,
    "python-small": from_python.small_fit,
    "python-density-shares": from_python.shares,
    "python-density-slopes": from_python.slopes,
    "python-density-wells": from_python.wells,
    "wide-slopes": partial(wide.slopes, count=500),
    "wide-orthant": partial(wide.orthant, dimension=1600, correlation=0.9),
}


def matching(name: str) -> list[str]:
    matches = [known for known in BENCHMARKS if known == name or known.startswith(f"{name}-")]
    if not matches:
        raise argparse.ArgumentTypeError(f"no benchmark is called {name}; try {', '.join(BENCHMARKS)}")
    return matches


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("./dev bench", description=__doc__, epilog=", ".join(BENCHMARKS))
    add = parser.add_argument
    add("names", nargs="*", type=matching, metavar="NAME", help="a benchmark, or the first word of several")
    add("--quick", action="store_true", help="tiny runs that only show that the benchmarks work")
    add("--effort", type=float, default=1, help="sample this many times as long, for steadier figures")
    add("--data", type=Path, default=ROOT.parent / "shared/cases/data", help="the folder of the data sets")
    add("--carom", type=Path, default=ROOT / "build/carom", help="the program")
    add("--output", type=Path, default=ROOT / "build/results", help="the folder for NAME.md and NAME.json")
    arguments = parser.parse_args()
    if not arguments.carom.is_file():
        parser.error(f"no program at {arguments.carom}; run ./dev build")
    return arguments


def peer_versions() -> str:
    wanted = {"arviz", "cobra", "hopsy", "jax", "numpyro", "nutpie"}
    return ", ".join(sorted(f"{d.name} {d.version}" for d in metadata.distributions() if d.name in wanted))


def main() -> int:
    arguments = parse_arguments()
    carom = Carom(arguments.carom.resolve())
    conditions = machine.describe(carom) | {"peers": peer_versions()}
    conditions["length"] = "quick: not a measurement" if arguments.quick else f"effort {arguments.effort:g}"
    print(table([{"Condition": key, "Value": value} for key, value in conditions.items()]), end="\n\n")
    arguments.output.mkdir(parents=True, exist_ok=True)
    reports = []
    with tempfile.TemporaryDirectory() as scratch:
        context = Context(carom, arguments.data.resolve(), Path(scratch), arguments.quick, arguments.effort)
        for name in dict.fromkeys(sum(arguments.names, []) or BENCHMARKS):
            report, start = Report(name), time.monotonic()
            report.collect(BENCHMARKS[name](context))
            reports.append(report)
            record = json.dumps(asdict(report) | {"conditions": conditions}, indent=1)
            (arguments.output / f"{name}.json").write_text(record + "\n")
            (arguments.output / f"{name}.md").write_text(report.markdown())
            print(report.markdown(), flush=True)
            print(f"({name} took {time.monotonic() - start:.0f} s)\n", file=sys.stderr)
    failed = [report.name for report in reports if report.error]
    if failed:
        print(f"Failed: {', '.join(failed)}.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())

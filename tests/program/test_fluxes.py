"""carom flux, from a model's file to draws in pandas."""

import gzip
import json
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

CELL = Path(__file__).parents[2] / "docs" / "cell.json"


def reaction(name, metabolites, lower=0, upper=1000):
    return {"id": name, "metabolites": metabolites, "lower_bound": lower, "upper_bound": upper}


def write_model(path, reactions):
    metabolites = dict.fromkeys(name for one in reactions for name in one["metabolites"])
    path.write_text(
        json.dumps({"reactions": reactions, "metabolites": [{"id": name} for name in metabolites]})
    )


def wide_model(paths, blocked):
    """Sugar leaves by any of many paths, so their fluxes are Dirichlet. Each needs a trace of metal."""
    reactions = [reaction("EX_sugar", {"sugar": -1}, -10, 0), reaction("EX_metal", {"metal": -1}, -1000)]
    for k in range(paths):
        reactions.append(reaction(f"make{k}", {"sugar": -1, "metal": -2e-6, f"product{k}": 0.5}))
        reactions.append(reaction(f"EX_product{k}", {f"product{k}": -1}))
    reactions += [reaction("there", {"sugar": -1, "other": 1}), reaction("back", {"other": -1, "sugar": 1})]
    return reactions + [reaction(f"dead{k}", {"sugar": -1, f"end{k}": 1}, -1000) for k in range(blocked)]


def test_draws_are_steady_states_under_the_models_names(carom, tmp_path):
    reactions = wide_model(300, 50)
    write_model(tmp_path / "model.json", reactions)
    (tmp_path / "model.json.gz").write_bytes(gzip.compress((tmp_path / "model.json").read_bytes()))
    result = carom.json(
        "flux", "model.json.gz", "--target-ess", 2000, "--draws", "draws.csv", "--draws-per-chain", 8
    )
    draws = pd.read_csv(tmp_path / "draws.csv").iloc[:, 3:]
    assert list(draws.columns) == [one["id"] for one in reactions]
    shares = pd.DataFrame({one["id"]: one["metabolites"] for one in reactions}).fillna(0)
    assert np.abs(shares.to_numpy() @ draws.to_numpy().T).max() < 1e-11
    assert all(draws[one["id"]].between(one["lower_bound"], one["upper_bound"]).all() for one in reactions)

    estimates = {one["name"]: one for one in result["parameters"]}
    for name, mean in [("make7", 10 / 301), ("EX_metal", -2e-5 * 300 / 301), ("back", 500)]:
        assert estimates[name]["mean"] == pytest.approx(mean, abs=5 * estimates[name]["mcse"])
    blocked = [f"dead{k}" for k in range(50)]
    assert result["fluxes"] == {"dimension": 301, "blocked": blocked, "looped": ["there", "back"]}


def test_ten_thousand_reactions_make_a_short_table_and_report(carom, tmp_path):
    write_model(tmp_path / "model.json", wide_model(150, 9696))
    table = carom(
        "flux", "model.json", "--measure", "make3=0.1,0.02", "--target-ess", 500, "--report", "r.html"
    ).stdout
    assert len(table.splitlines()) < 60
    assert "Reactions: 10,000. Blocked, and so always 0: 9,696." in table
    for shown in ["make3 ", "EX_sugar ", "there * "]:
        assert f"\n{shown}" in table
    report = (tmp_path / "r.html").read_text()
    assert len(report) < 1e6
    assert "9,696" in report and "dead" not in report


def test_ids_stay_text_and_can_be_constrained(carom, tmp_path):
    names = ["EX_glc(e)", "10fthf[c]", "<b>x</b>", "a-b"]
    write_model(tmp_path / "model.json", [reaction(name, {}, 0, 10) for name in names])
    constraints = ["-c", "EX_glc(e) <= 2", "-c", "10fthf[c] + a-b == 0", "--bound", "<b>x</b>=4,6"]
    result = carom.json("flux", "model.json", *constraints, "--report", "r.html")
    assert [one["mean"] for one in result["parameters"]] == pytest.approx([1, 0, 5, 0], abs=0.05)
    assert "<b>x" not in (tmp_path / "r.html").read_text()


def test_the_optimum_comes_after_every_other_change(carom):
    # All pyruvate that oxygen does not burn is fermented: 20 + 12 * 2 ATP, less the upkeep.
    result = carom.json("flux", CELL, "-c", "EX_oxygen >= -6", "--fraction-of-optimum", 1)
    assert result["parameters"][-1]["mean"] == pytest.approx(39 / 40, rel=1e-13)
    assert result["parameters"][-1]["sd"] == 0


def test_measurements_that_cannot_be_met_are_named(carom):
    run = carom(
        "flux", CELL, "--measure", "EX_sugar=8,0.1", "--measure", "store=3,0.1", "--measure", "upkeep=5,9"
    )
    assert "2 measurements: EX_sugar is about" in run.stderr
    assert "store is fixed at 0, not 3" in run.stderr
    assert "\nstore " in run.stdout
    assert "measurements leave less room" in carom.refusal("flux", CELL, "--measure", "growth=5,1e-9")


def test_a_stopped_run_resumes_to_the_same_bits(carom):
    command = ["flux", CELL, "--measure", "EX_acid=4,0.5", "--chains", 32, "--target-ess", 3000]
    whole = carom.json(*command)
    assert carom.json(*command, "--checkpoint", "run.checkpoint")["parameters"] == whole["parameters"]
    assert carom.json(*command, "--checkpoint", "run.checkpoint")["parameters"] == whole["parameters"]


def refusal_in_a_gigabyte(carom, *arguments):
    start = time.monotonic()
    message = carom.refusal(
        *arguments, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
    )
    assert time.monotonic() - start < 20
    return message


@pytest.mark.parametrize("command", ["flux", "uniform"])
def test_a_gzip_bomb_is_refused(carom, tmp_path, command):
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b" \n" * 2**23) * 1000)
    assert "limit of 256 MiB" in refusal_in_a_gigabyte(carom, command, "bomb.gz")


@pytest.mark.parametrize(("count", "cause"), [(30_001, "limit of 30000"), (9000, "9000 dimensions")])
def test_a_model_past_a_limit_is_refused(carom, tmp_path, count, cause):
    write_model(tmp_path / "model.json", [reaction(f"v{k}", {}) for k in range(count)])
    assert cause in refusal_in_a_gigabyte(carom, "flux", "model.json")

"""Which sampler runs by default, and what its outputs look like."""

import arviz
import numpy as np
import pytest

NORMAL = ["gaussian", "--cov", "1,0.5;0.5,1", "-c", "x1..x2 >= 0"]
NAMES = [f"x{i}" for i in range(1, 21)]
WIDE = ["regress", "data.csv", "--formula", "y ~ .", "-c", "x2 >= 0"]


@pytest.mark.parametrize(
    ("more", "sampler"),
    [
        ([], "harmonic"),
        (["--report", "report.html", "--float", 64], "harmonic"),
        (["--boundary", "reflect"], "bps"),
        (["--gradient", "auto", "--sampler", "auto"], "bps"),
        (["--events", "events.csv"], "bps"),
    ],
)
def test_an_option_of_straight_flight_makes_auto_mean_bps(carom, more, sampler):
    assert carom.json(*NORMAL, *more)["run"]["sampler"] == sampler


def test_the_demo_shows_the_papers_method_unless_told_otherwise(carom):
    demo = ["demo", "--rows", 500]
    assert carom.json(*demo)["run"]["sampler"] == "bps"
    assert "harmonic" in carom(*demo, "--sampler", "harmonic").stdout
    assert "--events" in carom.refusal(*demo, "--sampler", "harmonic", "--events", "events.csv")


@pytest.mark.parametrize(
    "run", [WIDE, [*WIDE, "--sampler", "bps"], NORMAL, ["uniform", "-c", "x1..x30 >= 0; sum(x1..x30) <= 1"]]
)
def test_default_draws_pass_arviz(carom, write_data, tmp_path, run):
    write_data(NAMES)
    result = carom.json(*run, "--draws", "draws.npy")
    draws = np.load(tmp_path / "draws.npy")
    assert draws.shape[0] == 4 and draws.shape[1] >= 4000
    summary = arviz.summary(arviz.convert_to_dataset(draws), round_to="none")
    assert summary["r_hat"].max() < 1.01
    assert summary[["ess_bulk", "ess_tail"]].min().min() > 400
    for ours, theirs in zip(result["parameters"], summary.itertuples(), strict=True):
        assert theirs.mean == pytest.approx(ours["mean"], abs=5 * theirs.mcse_mean)


def test_a_checkpoint_keeps_what_auto_chose(carom, write_data, tmp_path):
    write_data(NAMES)
    run = [*WIDE, "--checkpoint", "run.ckpt", "--report", "report.html"]
    first = carom.json(*run, "--target-ess", 1000)["run"]
    longer = carom.json(*run)["run"]
    assert first["sampler"] == "harmonic" and first["legs"] > 0
    assert longer["time"] > first["time"] and longer["chains"] == first["chains"]
    report = (tmp_path / "report.html").read_text()
    assert "refused" in report and "Draws among the walls" in report
    assert "--sampler harmonic" in carom.refusal(*run, "--sampler", "bps")


def test_a_study_compares_tested_legs_with_bps(carom, write_data):
    write_data()
    study = ["study", "regress", "data.csv", "--formula", "y ~ .", "-c", "b >= 0", "--runs", 4]
    assert "tested legs" in carom(*study, "--samplers", "bps,harmonic").stdout

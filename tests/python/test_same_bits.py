"""With one seed, Python and the command line give the same numbers to the last bit."""

import json
from pathlib import Path

import carom
import numpy as np
import pytest
import scipy.sparse

CELL = Path(__file__).parents[2] / "docs" / "cell.json"


def assert_same(fit, answer):
    result, draws = answer
    ours = json.loads(fit.to_json())
    for part in "parameters", "derived", "predictions":
        assert ours[part] == result[part]
    assert np.array_equal(fit.draws, draws[..., : len(fit.names)])


@pytest.mark.parametrize("sampler", ["auto", "bps", "harmonic"])
def test_a_regression(trial, command, tmp_path, sampler):
    trial.to_csv(tmp_path / "trial.csv", index=False)
    formula = "y ~ log(dose) + factor(rating) + smokes + age"
    flags = ["--formula", formula, "-c", "age <= 0", "--seed", 7, "--sampler", sampler]
    answer = command("regress", tmp_path / "trial.csv", *flags)
    for data in trial, tmp_path / "trial.csv", trial.to_dict("list"):
        assert_same(carom.regress(formula, data, constraints="age <= 0", seed=7, sampler=sampler), answer)
    assert (
        carom.regress(formula, trial, constraints="age <= 0", seed=8).mean[0]
        != answer[0]["parameters"][0]["mean"]
    )


def test_a_regression_with_every_kind_of_option(trial, command, tmp_path):
    trial.to_csv(tmp_path / "trial.csv", index=False)
    trial[:3].to_csv(tmp_path / "new.csv", index=False)
    fit = carom.regress(
        "rating ~ dose + grade",
        trial,
        family="ordinal_probit",
        levels={"grade": ["low", "mid", "high"]},
        prior={"dose": "normal(0, 1)"},
        derive={"ratio": "exp(dose)"},
        weights="age",
        subset="age < 70",
        predict=trial[:3],
        target_ess=2e3,
        float=64,
    )
    flags = [
        "--formula",
        "rating ~ dose + grade",
        "--family",
        "ordinal-probit",
        "--levels",
        "grade=low,mid,high",
    ]
    flags += [
        "--prior",
        "dose ~ normal(0, 1)",
        "--derive",
        "ratio = exp(dose)",
        "--weights",
        "age",
        "--subset",
        "age < 70",
    ]
    flags += [
        "--predict",
        tmp_path / "new.csv",
        "--target-ess",
        2000,
        "--float",
        64,
    ]
    assert_same(fit, command("regress", tmp_path / "trial.csv", *flags))


@pytest.mark.parametrize("size", [3, 200])
def test_a_truncated_normal(command, tmp_path, size):
    cov, mean = 0.6 ** abs(np.subtract.outer(range(size), range(size))), np.linspace(-1, 1, size)
    np.savetxt(tmp_path / "cov.csv", cov, delimiter=",")
    np.savetxt(tmp_path / "mean.csv", mean)
    flags = ["-c", f"x1..x{size} >= 0", "--target-ess", 1000]
    answer = command("gaussian", "--mean", tmp_path / "mean.csv", "--cov", tmp_path / "cov.csv", *flags)
    for matrix in cov, scipy.sparse.csr_array(cov), tmp_path / "cov.csv":
        assert_same(carom.gaussian(mean, matrix, lower=0, target_ess=1000), answer)


def test_a_polytope_and_an_option_of_straight_flight(command):
    answer = command("uniform", "-c", "x1 + 2*x2 <= 1", "-c", "x1..x2 >= 0", "--boundary", "reflect")
    assert answer[0]["run"]["sampler"] == "bps"
    assert_same(carom.uniform(A=[1, 2], b=1, lower=0, boundary="reflect"), answer)


def test_a_flux_model(command):
    cobra = pytest.importorskip("cobra")
    flags = ["--fraction-of-optimum", 0.5, "--bound", "EX_oxygen=-12,0", "--measure", "EX_acid=2,0.5"]
    answer = command("flux", CELL, *flags)
    for model in CELL, cobra.io.load_json_model(CELL):
        fit = carom.flux(
            model, fraction_of_optimum=0.5, bound={"EX_oxygen": (-12, 0)}, measure="EX_acid=2,0.5"
        )
        assert_same(fit, answer)


def test_a_real_model_from_cobra_and_from_its_file(command, tmp_path):
    cobra = pytest.importorskip("cobra")
    model = cobra.io.load_model("textbook")
    cobra.io.write_sbml_model(model, tmp_path / "core.xml")
    answer = command("flux", tmp_path / "core.xml", "--fraction-of-optimum", 0.9, "--target-ess", 1000)
    assert_same(carom.flux(model, fraction_of_optimum=0.9, target_ess=1000), answer)

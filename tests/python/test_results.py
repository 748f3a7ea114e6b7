"""What a fit gives: frames, predictions, ArviZ, files and pickles."""

import doctest
import html
import json
import pickle
import re
from pathlib import Path

import carom
import numpy as np
import pandas as pd
import pytest
from carom import _fit, _samplers

FORMULA = (
    "count ~ bs(dose, df = 4) + poly(age, 2) + scale(rating):smokes + grade + offset(log(scale(dose) + 3))"
)


def test_the_summary_and_the_draws_go_by_name(trial):
    fit = carom.regress(
        "y ~ dose + age", trial, constraints="age == 0", derive="odds = exp(dose)", covariance=True
    )
    summary = fit.summary()
    assert list(summary.index) == fit.names == ["Intercept", "dose", "age", "odds"]
    assert list(summary.columns) == ["mean", "sd", "mcse", "ess", "rhat", "q05", "q50", "q95"]
    assert summary["ess"].isna().tolist() == [False, False, True, False]
    assert summary.loc["dose", "q95"] == json.loads(fit.to_json())["parameters"][1]["q95"]
    assert fit.draws.shape[::2] == (4, 4)
    assert fit.to_frame().loc[(2, 5), "odds"] == pytest.approx(np.exp(fit.draws[2, 5, 1]))
    assert np.diag(fit.covariance) == pytest.approx(fit.sd[:3] ** 2)
    assert repr(fit).split()[:3] == ["parameter", "mean", "sd"]


def test_predictions_from_draws_agree_with_those_along_the_paths(trial):
    new = trial[10:15].drop(columns="count")
    fit = carom.regress(FORMULA, trial, family="poisson", predict=new)
    along, drawn = fit.predict(), fit.predict(new)
    assert list(drawn.index) == list(along.index) == list(new.index)
    with pytest.raises(ValueError, match="read-only"):
        fit.draws -= 1
    assert np.all(abs(along["mean"].to_numpy() - drawn["mean"]) < 4 * drawn["mcse"])
    assert drawn["sd"].to_numpy() == pytest.approx(along["sd"], rel=0.04)


def test_the_errors_of_predictions_are_honest():
    """The chance is Beta(30, 90), and a low target leaves the draws far from independent."""
    data = {"x": [0] * 120 + [1] * 40, "y": [1, 0, 0, 0] * 40}
    scores = []
    for seed in range(60):
        row = carom.regress("y ~ x", data, sampler="bps", target_ess=800, seed=seed).predict({"x": 0}).iloc[0]
        scores.append((row["mean"] - 0.25) / row["mcse"])
    assert abs(np.mean(scores)) < 4 / np.sqrt(60)
    assert abs(np.std(scores) - 1) < 4 / np.sqrt(120)


def test_an_ordinal_prediction_has_each_chance(trial):
    fit = carom.regress("rating ~ dose", trial, family="ordinal", target_ess=1000)
    new = fit.predict({"dose": [1, 9]})
    slope, cut = fit.draws[..., 0], fit.draws[..., 2]
    assert new["p[2]"].tolist() == pytest.approx([np.mean(1 / (1 + np.exp(cut - x * slope))) for x in (1, 9)])
    assert new["mean"].tolist() == pytest.approx(new[["p[0]", "p[1]", "p[2]"]] @ [1, 2, 3])


def test_predictions_have_no_limit_but_need_known_levels(trial):
    fit = carom.regress("y ~ grade", trial, draws_per_chain=4, chains=64, target_ess=1000)
    assert len(fit.predict(pd.concat([trial] * 30))) == 12_000
    with pytest.raises(
        carom.InputError, match="new data, row 1: 'top' in column 'grade' is a level that the fit"
    ):
        fit.predict({"grade": ["low", "top"]})
    with pytest.raises(carom.InputError, match="only a regression"):
        carom.uniform(lower=[0], upper=1).predict(trial)


def test_arviz_has_levels_as_coordinates_and_flags_nothing(trial):
    arviz = pytest.importorskip("arviz")
    trial = trial.assign(grade=pd.Categorical(trial["grade"], ["low", "mid", "high"]), draw=trial["age"])
    fit = carom.regress(
        "y ~ grade * smokes + dose + draw", trial, constraints=["increasing(grade)", "dose == 0.3"]
    )
    data = fit.to_arviz()
    high = data.posterior["grade"].sel(grade_dim="high")
    assert np.array_equal(high, fit.draws[..., fit.names.index("grade[high]")])
    assert data.posterior["grade:smokes_dim"].values.tolist() == ["mid, True", "high, True"]
    assert data.constant_data["dose"] == 0.3
    summary = arviz.summary(data, round_to="none")
    assert len(summary) == len(fit.names) - 1
    assert summary["r_hat"].max() < 1.01
    assert summary[["ess_bulk", "ess_tail"]].min(axis=None) > 400


def test_a_pickle_is_whole(trial):
    fit = carom.regress(FORMULA, trial, family="poisson", derive="twice = 2 * Intercept")
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.summary().equals(fit.summary())
    assert copy.predict(trial[:5]).equals(fit.predict(trial[:5]))
    assert np.array_equal(copy.draws, fit.draws)
    assert (repr(copy), copy.to_html(), copy.notes) == (repr(fit), fit.to_html(), fit.notes)


def test_a_pickle_of_format_1_opens():
    """The file stands for users' own, so it is never rewritten. It holds these rows' predictions."""
    fit = pickle.loads((Path(__file__).parent / "format-1.pickle").read_bytes())
    assert fit.names[:2] == ["Intercept", "bs(dose, df = 4)[1]"]
    assert "<table" in fit.to_html()
    new = {
        "dose": [2.0, 7.5],
        "age": [30, 60],
        "rating": [0, 2],
        "smokes": [True, False],
        "grade": ["mid", "high"],
    }
    predicted = fit._stored["answers"].mean(axis=(0, 1))
    assert fit.predict(new)["mean"].tolist() == pytest.approx(predicted, rel=1e-12)


def test_a_later_format_and_a_damaged_one_are_refused(trial):
    stored = carom.regress(FORMULA, trial, family="poisson", target_ess=1000).__getstate__()
    with pytest.raises(carom.InputError, match="format 2"):
        carom.Fit.__new__(carom.Fit).__setstate__(stored | {"format": 2})
    coding = json.loads(stored["coding"])
    for change in {"format": 2}, {"variables": []}, {"coefficients": [[[0, 99]]]}, {"names": 1}:
        with pytest.raises(carom.InputError, match="stored coding"):
            carom.Fit(stored | {"coding": json.dumps(coding | change)}).predict(trial[:1])


def test_a_notebook_gets_the_report_and_text_stays_text(trial):
    fit = carom.regress("y ~ grade", trial.replace({"grade": {"mid": '"><script>&lt;'}}), target_ess=1000)
    inside = re.fullmatch(r'<iframe sandbox [^>]* srcdoc="([^"]*)"></iframe>', fit._repr_html_())
    assert html.unescape(inside[1]) == fit.to_html()
    assert "<script" not in fit.to_html()


def test_files_are_written_and_a_failure_costs_no_fit(tmp_path):
    paths = {"json": "a.json", "draws": "a.npy", "report": "a.html", "events": "a.csv"}
    fit = carom.uniform(lower=[0, 0], upper=1, **{key: tmp_path / name for key, name in paths.items()})
    assert (tmp_path / "a.json").read_text() == fit.to_json()
    assert (tmp_path / "a.html").read_text() == fit.to_html()
    assert np.array_equal(np.load(tmp_path / "a.npy"), fit.draws)
    assert (tmp_path / "a.csv").read_text().startswith("time,kind,position[x1]")
    with pytest.warns(carom.CaromWarning, match="/dev/full"):
        assert carom.uniform(lower=[0, 0], upper=1, json="/dev/full").trustworthy


@pytest.mark.parametrize("module", [carom, _fit, _samplers])
def test_the_docstrings_examples_run(module):
    pytest.importorskip("cobra")
    examples = doctest.DocTestFinder().find(carom.Fit if module is _fit else module, module=False, globs={})
    results = [doctest.DocTestRunner().run(example) for example in examples if example.examples]
    assert results
    assert not any(result.failed for result in results)

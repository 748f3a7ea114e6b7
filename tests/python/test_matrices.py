"""Constraints and normal laws as arrays, and the keywords."""

import re
import subprocess
import sys

import carom
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from carom import _keywords


def assert_means(fit, truth):
    assert np.all(abs(fit.mean - truth) <= 4.5 * fit.mcse)
    assert np.all(fit.mcse <= fit.sd / 90)


@pytest.mark.parametrize(
    "kind", [np.array, list, scipy.sparse.csr_matrix, scipy.sparse.coo_array, scipy.sparse.dok_array]
)
def test_matrices_bound_a_polytope(kind):
    """x1 and x2 fill a triangle, and x3 and x4 a segment."""
    fit = carom.uniform(
        A=kind([[1, 2, 0, 0], [0] * 4]), b=[3, 0], A_eq=kind([[0, 0, 1, 1]]), b_eq=[2], lower=0
    )
    assert fit.names == ["x1", "x2", "x3", "x4"]
    assert_means(fit, [1, 0.5, 1, 1])


def test_repeated_sparse_entries_add_up():
    matrix = scipy.sparse.coo_array(([1.0, 1.0], ([0, 0], [0, 0])))
    assert_means(carom.uniform(A=matrix, b=1, lower=0), [0.25])
    assert matrix.nnz == 2


def test_bounds_alone_or_with_text():
    assert_means(carom.uniform(lower=[0, 0], upper=1, constraints="x1 <= x2"), [1 / 3, 2 / 3])
    assert_means(carom.uniform(lower=0, upper={"b": 1}, constraints="a <= b"), [1 / 3, 2 / 3])
    assert_means(carom.gaussian(cov=np.eye(2), lower=[None, 0]), [0, np.sqrt(2 / np.pi)])


def test_labels_are_matched_and_not_taken_in_order():
    cov = pd.DataFrame([[0, 4], [1, 0]], index=["b", "a"], columns=["a", "b"])
    walls = pd.DataFrame({"b": [-1, 0], "a": [0, 1]}, index=["floor", "roof"])
    limits = pd.Series({"roof": 1e3, "floor": -20})
    fit = carom.gaussian(pd.Series({"b": 20, "a": 10}), cov, A=walls, b=limits, upper=pd.Series({"a": 10}))
    assert fit.names == ["a", "b"]
    assert_means(fit, [10, 20] + np.sqrt(2 / np.pi) * np.array([-1, 2]))


@pytest.mark.parametrize(
    "kind", [dict, pd.Series, lambda d: pd.Series(d).to_frame(), lambda d: pd.DataFrame([d]), pl.DataFrame]
)
def test_labels_of_any_kind_are_matched_to_names(kind):
    cov = pd.DataFrame(np.diag([4, 1]), columns=["b", "a"])
    fit = carom.gaussian(kind({"b": 20, "a": 10}), cov, names=["a", "b"], lower=kind({"b": 20, "a": 10}))
    assert_means(fit, [10, 20] + np.sqrt(2 / np.pi) * np.array([1, 2]))


@pytest.mark.parametrize("kind", [dict, pd.Series, lambda d: [d], lambda d: [pd.Series(d)], pl.DataFrame])
def test_a_labelled_row_is_matched(kind):
    assert_means(carom.uniform(A=kind({"b": 1, "a": 10}), b=3, lower=0, names=["a", "b"]), [0.1, 1])


def test_an_iterator_of_constraints_is_not_lost():
    assert_means(carom.gaussian(0, np.eye(2), constraints=(f"x{j} >= 0" for j in (1, 2))), np.sqrt(2 / np.pi))


def test_a_regression_takes_arrays_too(trial):
    options = {"family": "gaussian", "target_ess": 1000}
    fit = carom.regress(
        "count ~ dose + age", trial, A_eq=[0, 1, 1], b_eq=0.3, lower={"sigma": 1.3}, **options
    )
    assert np.allclose(fit.draws[..., 1] + fit.draws[..., 2], 0.3)
    assert fit.draws[..., 3].min() >= 1.3


def test_constraints_come_from_files(tmp_path):
    (tmp_path / "rules.txt").write_text("0 <= a <= 1\n")
    for file in tmp_path / "rules.txt", str(tmp_path / "rules.txt"):
        assert_means(carom.uniform(constraints=[file, "a >= 0.5"]), [0.75])


BOX = {"lower": [0, 0], "upper": 1}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"A": [[1, 1]]}, "`A=` and `b=` go together"),
        ({"A": [[1, 1]], "b": [1, 2]}, "A has 1 row, but its right side has 2"),
        ({"A": [[1, np.nan]], "b": 1}, "row 0, column 1 of A is nan"),
        ({"A": [[1, 1], [1]], "b": 1}, "rows of one length"),
        (
            {"A": [[1, 1]], "b": 1, "A_eq": [[1, 1, 1]], "b_eq": 1},
            "A_eq has 3 columns, but the problem has 2",
        ),
        ({"A": [[1, 1], [0, 0]], "b": [1, -1]}, "no point satisfies row 1 of A"),
        ({"A": [[1, 1]], "b": -1, "lower": 0}, "row 0 of A"),
        ({"lower": [0, np.nan], "upper": 1}, "lower bound of 'x2' is nan"),
        ({"lower": [0, 0], "upper": [1, 1, 1]}, "2 lower bounds, but the problem has 3"),
        ({"lower": [0, 0], "upper": {"x3": 1}, "names": ["x1", "x2"]}, "label 'x3'"),
        ({"lower": 0, "upper": 1}, "nothing says what the variables are"),
        ({"names": ["a", "a"], **BOX}, "must differ"),
        ({"target_es": 10, **BOX}, "nearest is `target_ess=`"),
        ({"A_ub": 1}, "nearest is `A=`"),
        ({"derive": {"c": len}, **BOX}, "takes text"),
        ({"chains": 2.5, **BOX}, "`chains=2.5`: expected a whole number"),
        ({"sampler": "nuts", **BOX}, '`sampler="nuts"`: expected bps'),
        ({"sampler": "zigzag", "velocity": "sphere", **BOX}, 'leave out `velocity=`, or use `sampler="bps"`'),
        ({"draws": 1000, **BOX}, "give `draws_per_chain=`"),
        ({"draws": "x.txt", **BOX}, "must end in .csv or .npy"),
        ({"time": 5, "target_ess": 5, **BOX}, "not both"),
        ({"constraints": [("a", 0)]}, "takes text"),
    ],
)
def test_bad_input_is_a_value_error_in_pythons_spelling(options, message):
    with pytest.raises(ValueError, match=message) as caught:
        carom.uniform(**options)
    assert caught.type is carom.InputError
    assert "--" not in str(caught.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariance": np.eye(2)}, "exactly one of"),
        ({"cov": [1, 2]}, "1 x 2, and must be square"),
        ({"cov": [[1, 0.5], [0, 1]]}, "not symmetric: row 0, column 1 is 0.5"),
        ({"cov": np.eye(2), "mean": [1, 2, 3]}, "the mean has 3 numbers"),
        ({"cov": "cov.csv", "mean": {"a": 1}}, "labelled mean"),
        ({"cov": np.eye(2) * 1j}, "real numbers"),
    ],
)
def test_a_bad_normal_law_is_refused(options, message):
    with pytest.raises(carom.InputError, match=message):
        carom.gaussian(**options)


def test_an_output_never_replaces_an_input(trial, tmp_path):
    trial.to_csv(tmp_path / "trial.csv")
    with pytest.raises(carom.InputError, match="would overwrite the input"):
        carom.regress("y ~ dose", tmp_path / "trial.csv", draws=tmp_path / "trial.csv")


@pytest.mark.parametrize(
    ("name", "known", "arguments"),
    [
        ("regress", _keywords.RegressOptions, {"formula"}),
        ("gaussian", _keywords.FormatOptions, {"mean", "cov", "precision"}),
        ("uniform", _keywords.Options, set()),
        ("flux", _keywords.FluxOptions, {"fraction_of_optimum"}),
    ],
)
def test_every_option_of_the_command_is_a_keyword(name, known, arguments):
    command = [sys.executable, "-m", "carom", name, "--help"]
    text = subprocess.check_output(command, text=True, cwd=carom.__path__[0] + "/..")
    flags = {flag.replace("-", "_") for flag in re.findall(r"^  (?:-\w,)?--([\w-]+)", text, re.MULTILINE)}
    assert flags - known.__annotations__.keys() == arguments | {"help"}

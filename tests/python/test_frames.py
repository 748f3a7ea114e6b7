"""Data as users hold it gives the fit of the plain frame, or a message that names the cause."""

import decimal
import tracemalloc

import carom
import numpy as np
import pandas as pd
import polars as pl
import pytest

FORMULA = "y ~ dose + age + grade + smokes"
ORDER = ["low", "mid", "high"]


def fit_of(data, formula=FORMULA, **options):
    return carom.regress(formula, data, target_ess=1000, **options)


def assert_same(one, other):
    assert one.names == other.names
    assert np.array_equal(one.draws, other.draws)


def in_polars(frame):
    return pl.DataFrame(frame.to_dict("list"))


@pytest.mark.parametrize(
    "convert",
    [
        pd.DataFrame.convert_dtypes,
        lambda frame: frame.astype(object),
        lambda frame: frame.astype({"grade": "category", "age": "uint8", "y": bool}),
        lambda frame: frame.set_axis(frame.index[::-1] * 3).assign(
            when=pd.Timestamp(0), things=[[]] * len(frame)
        ),
        lambda frame: frame.assign(age=frame["age"].map(decimal.Decimal)),
        lambda frame: {name: np.repeat(np.array(values.tolist()), 2)[::2] for name, values in frame.items()},
        lambda frame: dict(frame.items()),
        lambda frame: frame.to_records(),
        in_polars,
        lambda frame: in_polars(frame).lazy().cast({"grade": pl.Categorical, "age": pl.Decimal(5, 1)}),
        lambda frame: in_polars(frame).to_dict(),
    ],
)
def test_each_kind_of_table_gives_the_same_fit(trial, convert):
    fit = fit_of(convert(trial))
    assert fit.names == ["Intercept", "dose", "age", "grade[low]", "grade[mid]", "smokes[True]"]
    assert_same(fit, fit_of(trial))


def test_categories_keep_their_order(trial):
    expected = fit_of(trial, levels={"grade": ORDER}, constraints="increasing(grade)")
    assert expected.names[3:5] == ["grade[mid]", "grade[high]"]
    for data in (
        trial.assign(grade=pd.Categorical(trial["grade"], ["none", *ORDER])),
        in_polars(trial).cast({"grade": pl.Enum(ORDER)}),
    ):
        assert_same(fit_of(data, constraints="increasing(grade)"), expected)
    numbered = trial.assign(
        grade=pd.Categorical(trial["grade"].map({"low": 10, "mid": 2, "high": 3}), [10, 2, 3])
    )
    assert fit_of(numbered).names[3:5] == ["grade[2]", "grade[3]"]


def test_an_order_that_is_only_alphabetical_is_doubted(trial):
    with pytest.warns(carom.CaromWarning, match="levels="):
        fit_of(trial.astype({"grade": "category"}), constraints="increasing(grade)")
    with pytest.raises(carom.InputError, match="order"):
        fit_of(trial.astype({"grade": "category"}), "grade ~ dose", family="ordinal")
    ordered = trial.assign(grade=pd.Categorical(trial["grade"], ordered=True))
    assert "in order, 'high', 'low', 'mid'" in " ".join(
        fit_of(ordered, "grade ~ dose", family="ordinal").notes
    )


def test_the_second_category_is_the_success(trial):
    words = trial.assign(y=pd.Categorical.from_codes(trial["y"], ["well", "ill"]))
    assert_same(fit_of(words), fit_of(trial))
    with pytest.warns(carom.CaromWarning, match="A success is 'no'"):
        assert_same(
            fit_of(trial.assign(y=pd.Categorical.from_codes(trial["y"], ["yes", "no"]))), fit_of(trial)
        )


def test_booleans_are_numbers_in_arithmetic(trial):
    assert_same(fit_of(trial, "y ~ dose", subset="smokes"), fit_of(trial[trial["smokes"]], "y ~ dose"))


@pytest.mark.parametrize(
    "convert", [pd.DataFrame, lambda d: pd.DataFrame(d).convert_dtypes(), pl.DataFrame, dict]
)
def test_missing_values_are_refused_or_dropped(trial, convert):
    columns = trial.to_dict("list")
    for row, name in enumerate(["dose", "age", "grade", "smokes", "y"], 3):
        columns[name][row] = None
    columns["grade"][8] = " "
    with pytest.raises(
        carom.InputError, match=r"6 of 400 rows.*'dose' \(first on row 3\).*drop_missing=True"
    ):
        fit_of(convert(columns))
    assert_same(fit_of(convert(columns), drop_missing=True), fit_of(trial.drop(range(3, 9))))


def test_masked_values_and_nan_among_words_are_missing(trial):
    columns = trial.to_dict("list") | {"age": np.ma.masked_array(trial["age"], trial.index == 1)}
    columns["grade"][0] = np.nan
    assert_same(fit_of(columns, drop_missing=True), fit_of(trial[2:]))


def test_text_is_a_factor_whatever_it_spells(trial):
    assert "grade[NA]" in fit_of(trial.replace({"grade": {"low": "NA", "mid": "EU"}})).names
    with pytest.warns(carom.CaromWarning, match="'rating' holds numbers as text"):
        assert fit_of(trial.astype({"rating": str}), "y ~ rating").names[1:] == ["rating[1]", "rating[2]"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda f: f.drop(columns="dose").assign(doses=1),
            "no column 'dose' in the data. The nearest is doses",
        ),
        (lambda f: f.assign(dose=np.where(f.index == 5, np.inf, 1)), "row 5: column 'dose' is inf"),
        (lambda f: f.assign(y=np.where(f.index == 7, 2, 1)), 'row 7: the response.*family="poisson"'),
        (lambda f: f.assign(age=pd.Timestamp(0)), "'age' holds datetime"),
        (lambda f: f.assign(age=[[1]] * len(f)), "'age' holds lists"),
        (lambda f: pd.concat([f, f[["age"]]], axis=1), "both named 'age'"),
        (lambda f: f.to_dict(), "is a dict, and must be a list"),
        (lambda f: f[:0], "has no rows"),
        (lambda f: f.to_numpy(), "not a ndarray"),
        (lambda f: dict(f.items()) | {"age": [1, 2]}, "'age' has 2 rows, but 'dose' has 400"),
        (lambda f: dict(f.items()) | {"age": f["age"].sort_values()}, "different indexes"),
        (lambda f: f.to_dict("list") | {"age": np.ones((400, 2))}, r"'age' has the shape \(400, 2\)"),
        (lambda f: pd.concat([f] * 6).assign(grade=[f"g{k}" for k in range(2400)]), "limit of 2000"),
    ],
)
def test_bad_data_is_named(trial, change, message):
    with pytest.raises(carom.InputError, match=message):
        fit_of(change(trial))


def test_a_float32_is_the_decimal_that_it_shows(trial):
    trial = trial.assign(share=(trial["rating"] + 1) / 10)
    options = {"formula": "y ~ factor(share)", "subset": "share <= 0.2"}
    for single in (
        trial.astype({"share": "float32"}),
        trial.astype({"share": "Float32"}),
        in_polars(trial).cast({"share": pl.Float32}),
    ):
        assert_same(fit_of(single, **options), fit_of(trial, **options))


def test_long_codes_are_not_merged(trial):
    with pytest.raises(carom.InputError, match="too long to tell apart"):
        fit_of(trial.assign(rating=trial["rating"] + 2**60), "y ~ factor(rating)")


def test_python_copies_no_column_of_numbers():
    random = np.random.default_rng(1)
    frame = pd.DataFrame({"a": random.random(10**6), "b": random.integers(9, size=10**6)})
    frame["y"] = frame["a"] + random.normal(size=10**6)
    tracemalloc.start()
    fit_of(frame, "y ~ a + b", family="gaussian")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < frame["a"].nbytes / 4

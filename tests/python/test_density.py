"""carom.sample, against closed forms; and the mistakes that it must catch."""

import threading

import carom
import numpy as np
import pytest
from scipy import special, stats


def gammas(shape, rate):
    return lambda x: (((shape - 1) * np.log(x) - rate * x).sum(axis=1), (shape - 1) / x - rate)


def normal(x):
    return -(x * x).sum(axis=1) / 2, -x


def student(df):
    return lambda x: (-(df + 1) / 2 * np.log1p(x * x / df).sum(axis=1), -(df + 1) * x / (df + x * x))


def beta(a, kind=float):
    def log_density(x):
        x = x.astype(kind)
        return ((a - 1) * np.log(x * (1 - x))).sum(axis=1), (a - 1) * (1 / x - 1 / (1 - x))

    return log_density


def skewed_normal():
    """Its sds run from 0.001 to 1000 along slanted axes, far from the start."""
    random = np.random.default_rng(1)
    axes, sds, mean = (
        np.linalg.qr(random.normal(size=(12, 12)))[0],
        np.logspace(-3, 3, 12),
        np.arange(12) * 1e4,
    )

    def log_density(x):
        scores = (x - mean) @ axes / sds
        return normal(scores)[0], -scores / sds @ axes.T

    return log_density, {"start": np.zeros(12)}, mean, np.sqrt(axes**2 @ sds**2)


def dirichlet(weights):
    law, size = stats.dirichlet(weights), len(weights)
    options = {"start": np.eye(size)[0], "lower": 0, "A_eq": np.ones(size), "b_eq": 1}
    return gammas(np.array(weights), 0), options, law.mean(), np.sqrt(law.var())


def independent(log_density, law, **options):
    return log_density, options, law.mean(), law.std()


NOISE = np.random.default_rng(1)
RATES = np.logspace(-8, 8, 5)
POSTERIORS = {
    "skewed normal": skewed_normal(),
    "dirichlet": dirichlet([2, 1, 30, 5]),
    "dirichlet with poles": dirichlet([0.5, 0.3, 0.5, 4]),
    "gammas in all units": independent(
        gammas(3, RATES), stats.gamma(3, scale=1 / RATES), start=np.ones(5), lower=0
    ),
    "gamma with a pole": independent(gammas(0.3, 1), stats.gamma(0.3), start=[1, 1], lower=0),
    "beta with two poles": independent(beta(0.5), stats.beta(0.5, 0.5), lower=[0], upper=1),
    "the same in floats": independent(beta(0.7, np.float32), stats.beta(0.7, 0.7), lower=[0], upper=1),
    "far tail": independent(normal, stats.truncnorm(40, np.inf), start=[40, 900], lower=40),
    "kinks": independent(lambda x: (-abs(x).sum(axis=1), -np.sign(x)), stats.laplace(), start=[0, 1e4]),
    "an edge that is no wall": independent(
        lambda x: (np.where(x > 0, -x, -np.inf), -np.ones_like(x)), stats.expon(), start=[1]
    ),
    "heavy tails": independent(student(6), stats.t(6), start=[1e3]),
    "cliff": independent(
        lambda x: ((2 * x - np.exp(x)).sum(axis=1), 2 - np.exp(x)), stats.loggamma(2), start=[-90, 90]
    ),
    "flat": independent(lambda x: (np.zeros(len(x)), 0 * x), stats.beta(1, 3), A=[1, 1, 1], b=1, lower=0),
    # The gaps of sorted exponentials are exponential, with the rates 3, 2 and 1.
    "ordered": (
        lambda x: (-x.sum(axis=1), -np.ones_like(x)),
        {"constraints": "0 <= x1 <= x2 <= x3"},
        np.cumsum([1 / 3, 1 / 2, 1]),
        np.sqrt(np.cumsum([1 / 9, 1 / 4, 1])),
    ),
    # x1 is the larger of two shares that are Beta(1/2, 1/2).
    "pole behind a wall": (
        gammas(0.5, 0),
        {"constraints": "x1 + x2 == 1; x1 >= x2 >= 0"},
        0.5 + np.array([1, -1]) / np.pi,
        np.sqrt(1 / 8 - 1 / np.pi**2),
    ),
    # Given their sum, which is Gamma(1.5) and cut at 2, the three are Dirichlet.
    "poles under a budget": (
        gammas(0.5, 1),
        {"start": [0.1] * 3, "lower": 0, "A": [[1, 1, 1], [1, 0, 0]], "b": [2, 2]},
        mean := 0.5 * special.gammainc(2.5, 2) / special.gammainc(1.5, 2),
        np.sqrt(0.75 * special.gammainc(3.5, 2) / special.gammainc(1.5, 2) - mean**2),
    ),
}


def largest_error(fit, mean, sd):
    """In standard errors, of the means and of the sds."""
    sd_errors = [parameter["sd_mcse"] for parameter in fit._result["parameters"]]
    return max(np.max(abs(fit.mean - mean) / fit.mcse), np.max(abs(fit.sd - sd) / sd_errors))


@pytest.mark.parametrize("name", POSTERIORS)
def test_a_closed_form_is_met(name):
    log_density, options, mean, sd = POSTERIORS[name]
    fit = carom.sample(log_density, target_ess=40_000, **options)
    assert fit.trustworthy
    assert largest_error(fit, mean, sd) < 4.5


def test_the_same_test_rejects_a_law_that_is_slightly_off():
    _, options, mean, sd = POSTERIORS["gamma with a pole"]
    assert largest_error(carom.sample(gammas(0.32, 1), target_ess=40_000, **options), mean, sd) > 4.5


def test_every_call_has_all_chains_inside_the_walls_on_this_thread():
    calls = []

    def log_density(x):
        calls.append(
            (
                x.shape,
                threading.get_ident(),
                x.min() >= 0,
                np.allclose(x.sum(axis=1), 1),
                (x[:, 2] <= 0.4).all(),
            )
        )
        x += 0  # The array is the function's own.
        return gammas(0.8, 0)(x)

    options = {
        "lower": 0,
        "upper": {"x3": 0.4},
        "A_eq": [1, 1, 1],
        "b_eq": 1,
        "chains": 40,
        "target_ess": 1000,
    }
    fit = carom.sample(log_density, [0.4, 0.4, 0.2], **options)
    assert set(calls) == {((40, 3), threading.get_ident(), True, True, True)}
    assert np.array_equal(fit.draws, carom.sample(log_density, [0.4, 0.4, 0.2], **options).draws)


def test_names_derived_values_and_the_covariance():
    fit = carom.sample(
        gammas(np.array([2, 3]), 1),
        {"b": [1, 2, 3], "a": [2, 1, 5]},
        names=["a", "b"],
        lower=0,
        derive="c = a * b",
        covariance=True,
    )
    assert fit.names == ["a", "b", "c"]
    assert np.all(abs(fit.mean - [2, 3, 6]) < 4.5 * fit.mcse)
    assert np.diag(fit.covariance) == pytest.approx(fit.sd[:2] ** 2)
    assert abs(fit.covariance[0, 1]) < 4.5 * np.sqrt(6 / 10_000)


def test_tiny_draws_keep_their_digits():
    logs = np.log(carom.sample(gammas(0.1, 1), [1], lower=0).draws)
    assert logs.min() < -50
    assert abs(logs.mean() - special.digamma(0.1)) < 4.5 * 10 / np.sqrt(5000)


@pytest.mark.parametrize(
    ("log_density", "options", "message"),
    [
        (lambda x: (normal(x)[0], x), {}, "gradient is wrong in 'x1'"),
        (lambda x: (normal(x)[0], -x * [1, 1.1]), {}, r"gradient is wrong in 'x2' \(column 1\)"),
        (lambda x: (normal(x)[0], 0 * x), {}, "gradient is wrong"),
        (lambda x: (normal(x)[0] + x.prod(axis=1) / 2, -x), {}, "gradient is wrong"),
        (lambda x: (normal(x)[0], np.nan * x), {}, "gradient is not finite"),
        (lambda x: (normal(x)[0].sum() + 0 * x[:, 0], -x), {}, "depend on that row alone"),
        (lambda x: (normal(x)[0] + NOISE.random(len(x)), -x), {}, "no random numbers"),
        (
            lambda x: (normal(x)[0].sum(), -x),
            {},
            r"values of log_density have the shape \(\), and must have \(64,\)",
        ),
        (lambda x: (normal(x)[0], -x.T), {}, r"gradients of log_density have the shape \(2, 64\)"),
        (lambda x: normal(x)[0], {}, r"must return \(values, gradients\)"),
        (lambda x: (-normal(x)[0], x), {}, "not its negative"),
        (lambda x: (normal(x[:, :1])[0], -x * [1, 0]), {}, "does not fall off enough as 'x2' moves"),
        (lambda x: (special.log_expit(x).sum(axis=1), special.expit(-x)), {}, "does not fall off"),
        (student(1), {}, "has no mean.*`time=`"),
        (student(2), {}, "has no sd"),
        (gammas(2, 1), {}, "NaN or -inf at the start"),
        (normal, {"lower": 1}, "breaks the constraint 'x1 >= 1'"),
        (normal, {"lower": [0, 0, 0]}, "3 lower bounds"),
        (normal, {"sampler": "bps"}, "only tested legs"),
        (normal, {"checkpoint": "state"}, "cannot have one"),
    ],
)
def test_a_mistake_is_reported_before_sampling(log_density, options, message):
    with pytest.raises(carom.InputError, match=message):
        carom.sample(log_density, [0, 0], **options)


def test_a_wide_density_is_called_on_this_thread_too():
    threads = set()
    fit = carom.sample(
        lambda x: threads.add(threading.get_ident()) or normal(x), np.ones(210), target_ess=1000
    )
    assert threads == {threading.get_ident()}
    assert largest_error(fit, 0, 1) < 5


@pytest.mark.parametrize(("call", "size"), [(1, 2), (20, 2), (300, 2), (20, 210)])
def test_an_exception_comes_back_as_itself(call, size):
    mine, calls = ZeroDivisionError("mine"), iter(range(1, 10**9))

    def log_density(x):
        if next(calls) == call:
            raise mine
        return normal(x)

    with pytest.raises(ZeroDivisionError) as caught:
        carom.sample(log_density, np.zeros(size), target_ess=1e6, chains=64)
    assert caught.value is mine
    assert caught.traceback[-1].name == "log_density"


def test_nan_is_a_density_of_zero_with_a_warning():
    with pytest.warns(carom.CaromWarning, match="NaN at"):
        fit = carom.sample(gammas(2, 1), [1])
    assert largest_error(fit, 2, np.sqrt(2)) < 4.5


def two_modes(x):
    return np.logaddexp(-((x - 9) ** 2), -((x + 9) ** 2))[:, 0], 18 * np.tanh(18 * x) - 2 * x


@pytest.mark.parametrize(
    ("log_density", "options", "message"),
    [
        (two_modes, {"start": [[9], [-9]], "time": 100, "warmup_time": 20}, "disagree"),
        (
            two_modes,
            {"start": np.c_[[*np.linspace(-10, -8, 40), 9]], "time": 100, "warmup_time": 20},
            "disagree",
        ),
        (beta(0.1), {"lower": [0], "upper": 1}, "more closely than double precision"),
        (lambda x: ((normal(x)[0] - 1e7).astype(np.float32), -x), {"start": [0]}, "single precision"),
        (student(1), {"start": [0], "time": 200}, "no mean"),
    ],
)
def test_what_cannot_be_right_is_not_trusted(log_density, options, message):
    with pytest.warns(carom.UntrustedWarning) as caught:
        assert not carom.sample(log_density, **options).trustworthy
    assert any(message in str(warning.message) for warning in caught)

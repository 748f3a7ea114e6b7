"""Networks and wedges whose widths lie many orders of magnitude apart, against exact arithmetic."""

import random
from fractions import Fraction

import numpy as np
import pytest
import rational

AMOUNTS = ["1", "1", "1", "2", "0.5", "50", "2e-6", "1e-6"]
BOUNDS = (
    [("0", "1000")] * 8 + [("-1000", "1000")] * 16 + [("-1000", "0")] * 4 + [("1e-6", "1"), ("8.39", "1000")]
)


def draw_network(seed):
    """Bounds and balances, as text. Odd seeds repeat a few amounts, so that much cancels exactly."""
    chance = random.Random(seed)
    flows = chance.randint(3, 12)
    balances: list[dict[int, str]] = [{} for _ in range(chance.randint(flows // 2, flows - 1))]
    for j in range(flows):
        for balance in chance.sample(balances, min(len(balances), chance.randint(1, 4))):
            amount = chance.choice(AMOUNTS) if seed % 2 else repr(1e-6 * 5e7 ** chance.random())
            balance[j] = chance.choice("+-") + amount
    return [chance.choice(BOUNDS) for _ in range(flows)], [balance for balance in balances if balance]


def sample(carom, constraints, *options):
    (carom.folder / "set.txt").write_text("\n".join(constraints))
    result = carom.json(
        "uniform", "--constraints", "set.txt", "--seed", 1, "--chains", 64, "--draws", "draws.csv", *options
    )
    draws = np.genfromtxt(carom.folder / "draws.csv", delimiter=",", names=True)
    return {parameter["name"]: parameter for parameter in result["parameters"]}, draws


@pytest.mark.parametrize("seed", range(60))
def test_a_network_fixes_the_flows_that_exact_arithmetic_fixes(carom, seed):
    bounds, balances = draw_network(seed)
    constraints = [f"{lower} <= v{j} <= {upper}" for j, (lower, upper) in enumerate(bounds)]
    constraints += [" ".join(f"{c}*v{j}" for j, c in balance.items()) + " == 0" for balance in balances]
    ranges = rational.ranges(
        [(Fraction(lower), Fraction(upper)) for lower, upper in bounds],
        [{j: Fraction(c) for j, c in balance.items()} for balance in balances],
    )
    if ranges is None:
        assert "empty" in carom.refusal("uniform", *(f"--constraint={text}" for text in constraints))
        return

    parameters, draws = sample(carom, constraints, "--target-ess", 2000)
    for j, (least, most) in enumerate(ranges):
        flow, sd = draws[f"v{j}"], parameters[f"v{j}"]["sd"]
        assert float(bounds[j][0]) <= flow.min() and flow.max() <= float(bounds[j][1])
        if least == most:
            assert sd == 0 and flow == pytest.approx(float(least), rel=1e-15, abs=0)
            continue
        # In d dimensions, a convex body's range is between sqrt(12) and 2 (d + 1) sds.
        assert 3.2 < float(most - least) / sd < 2 * len(bounds)
        assert float(least) < parameters[f"v{j}"]["mean"] < float(most)
        assert flow.std() == pytest.approx(sd, rel=0.2, abs=0)
    for balance in balances:
        terms = np.array([float(c) * draws[f"v{j}"] for j, c in balance.items()])
        assert abs(terms.sum(axis=0)).max() <= 1e-14 * abs(terms).max()


@pytest.mark.parametrize("zeros", [2, 5, 8, 11])
def test_a_thin_wedge_has_a_triangle_s_moments_and_is_filled_by_its_draws(carom, zeros):
    slope = "1." + "0" * zeros + "1"
    parameters, draws = sample(carom, ["0 <= a <= 1", f"a <= b <= {slope}*a"], "--target-ess", 20000)
    assert parameters["a"]["mean"] == pytest.approx(2 / 3, abs=4 * parameters["a"]["mcse"])
    assert parameters["a"]["sd"] == pytest.approx(18**-0.5, rel=0.02)
    assert (draws["a"] <= draws["b"]).all() and (draws["b"] <= float(slope) * draws["a"]).all()
    across = (draws["b"] - draws["a"]) / draws["a"] * 10 ** (zeros + 1)
    assert np.quantile(across, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.05)

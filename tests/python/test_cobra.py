"""A cobra model is sampled as it stands."""

import carom
import numpy as np
import pytest

cobra = pytest.importorskip("cobra")


@pytest.fixture
def model():
    """Up to 3 units come in, and leave by `a` or by `b`, which is written backwards."""
    model, food = cobra.Model("fork"), cobra.Metabolite("food")
    for name, share, lower, upper in ("uptake", -1, -3, 3), ("a", -1, 0, 9), ("b", 1, -9, 0):
        model.add_reactions([cobra.Reaction(name, lower_bound=lower, upper_bound=upper)])
        model.reactions[-1].add_metabolites({food: share})
    model.objective = "a"
    return model


def assert_means(fit, **truths):
    summary = fit.summary().loc[list(truths)]
    assert np.all(abs(summary["mean"] - list(truths.values())) <= 4.5 * summary["mcse"] + 1e-12)


def test_present_bounds_count(model):
    with model:
        model.reactions.b.knock_out()
        fit = carom.flux(model)
    assert fit.blocked == ["b"]
    assert_means(fit, a=1.5)
    assert_means(carom.flux(model), uptake=-2, a=1, b=-1)
    assert_means(carom.flux(model, knock_out=model.reactions.a, bound={model.reactions.b: (-1, 0)}), b=-0.5)


def test_added_constraints_count(model):
    a, b = model.reactions.a, model.reactions.b
    model.add_cons_vars(model.problem.Constraint(a.forward_variable - b.reverse_variable, lb=0))
    assert_means(carom.flux(model), a=1.5, b=-0.5)
    model.add_cons_vars(model.problem.Constraint(2 * b.flux_expression + 1, lb=-1, ub=-1))
    assert_means(carom.flux(model), a=1.5, b=-1)


def test_a_relaxed_balance_counts(model):
    model.metabolites.food.constraint.ub = None
    assert_means(carom.flux(model), uptake=-2.25, a=0.75, b=-0.75)


def test_an_edited_balance_counts(model):
    a = model.reactions.a
    model.metabolites.food.constraint.set_linear_coefficients({a.forward_variable: -2, a.reverse_variable: 2})
    assert_means(carom.flux(model), a=0.5, b=-1)


def test_a_new_bound_cannot_turn_an_absolute_value_round(model):
    a = model.reactions.a
    model.add_cons_vars(model.problem.Constraint(a.forward_variable + a.reverse_variable, ub=1))
    with pytest.raises(carom.InputError, match="two directions of 'a'"):
        carom.flux(model, bound={"a": (-5, None)})


def test_the_objective_and_its_direction_count(model):
    assert_means(carom.flux(model, fraction_of_optimum=0.5), a=2, b=-0.5)
    model.objective, model.objective_direction = "b", "min"
    assert_means(carom.flux(model, fraction_of_optimum=0.5), a=0.5, b=-2)


def test_an_added_variable_is_sampled_with_a_warning(model):
    cost = model.problem.Variable("cost", lb=0, ub=2)
    spent = model.reactions.a.flux_expression - model.reactions.b.flux_expression
    model.add_cons_vars([cost, model.problem.Constraint(spent - cost, lb=0, ub=0)])
    with pytest.warns(carom.CaromWarning, match="'cost'"):
        assert_means(carom.flux(model), a=2 / 3, cost=4 / 3)


def test_what_is_not_linear_in_the_fluxes_is_refused(model):
    uptake = model.reactions.uptake
    with model:
        model.add_cons_vars(
            model.problem.Constraint(uptake.forward_variable + uptake.reverse_variable, ub=1, name="sum")
        )
        with pytest.raises(carom.InputError, match="'sum' weighs the two directions of 'uptake'"):
            carom.flux(model)
    model.add_cons_vars(model.problem.Variable("on", type="binary"))
    with pytest.raises(carom.InputError, match="binary variable 'on'"):
        carom.flux(model)


def test_arviz_has_reactions_as_coordinates(model):
    data = carom.flux(model, knock_out="b").to_arviz()
    assert data.posterior["reaction"].values.tolist() == ["uptake", "a"]
    assert data.constant_data["flux"].sel(reaction="b") == 0

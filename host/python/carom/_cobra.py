"""A cobra model as it now stands, with what its user has added to its solver."""

import math
from collections import defaultdict
from typing import Any

from ._core import Problem
from ._errors import InputError


def _limits(bounded: Any) -> tuple[float, float]:
    return (
        -math.inf if bounded.lb is None else float(bounded.lb),
        math.inf if bounded.ub is None else float(bounded.ub),
    )


class _Fluxes:
    """cobrapy splits a flux into a forward and a reverse variable. Any others are its user's."""

    def __init__(self, model: Any, rebounded: set[str]) -> None:
        self.rebounded = rebounded
        self.reactions = list(model.reactions)
        self.parts = {reaction.id: (place, 0) for place, reaction in enumerate(self.reactions)}
        self.parts |= {reaction.reverse_id: (place, 1) for place, reaction in enumerate(self.reactions)}
        self.extras = [variable for variable in model.variables if variable.name not in self.parts]
        for place, variable in enumerate(self.extras, len(self.reactions)):
            if variable.type != "continuous":
                raise InputError(
                    f"the model has the {variable.type} variable {variable.name!r}, "
                    "and only continuous ones can be sampled"
                )
            self.parts[variable.name] = (place, 0)

    def bounds(self, place: int) -> tuple[float, float]:
        if place >= len(self.reactions):
            return _limits(self.extras[place - len(self.reactions)])
        forward, reverse = (
            _limits(self.reactions[place].forward_variable),
            _limits(self.reactions[place].reverse_variable),
        )
        return forward[0] - reverse[1], forward[1] - reverse[0]

    def net_form(self, owner: Any, subject: str) -> tuple[dict[int, float], float]:
        """The coefficients on net fluxes, and the constant."""
        halves: defaultdict[int, list[float]] = defaultdict(lambda: [0.0, 0.0])
        constant = 0.0
        sum_ = owner.expression.as_coefficients_dict()
        if not all(term.is_Symbol or term.is_Number for term in sum_):
            sum_ = owner.expression.expand().as_coefficients_dict()  # It is ten times as slow.
        for term, coefficient in sum_.items():
            if term.is_Number:
                constant += float(term * coefficient)
            elif term.is_Symbol:
                place, half = self.parts[term.name]
                halves[place][half] += float(coefficient)
            else:
                raise InputError(f"{subject} is not linear")
        terms = {}
        for place, (forward, reverse) in halves.items():
            if forward == -reverse or place >= len(self.reactions):
                terms[place] = forward
                continue
            lower, upper = self.bounds(place)
            if lower < 0 < upper or self.reactions[place].id in self.rebounded:
                raise InputError(
                    f"{subject} weighs the two directions of {self.reactions[place].id!r} differently, "
                    "as an absolute value does, so it is not linear in the fluxes. "
                    "Write it with flux_expression, or split the reaction"
                )
            terms[place] = forward if lower >= 0 else -reverse
        return {place: value for place, value in terms.items() if value != 0}, constant


def read_cobra_model(
    problem: Problem, model: Any, keywords: list[tuple[str, str]], needs_objective: bool
) -> None:
    fluxes = _Fluxes(
        model, {text.rpartition("=")[0].strip() for keyword, text in keywords if keyword == "bound"}
    )
    names = [reaction.id for reaction in fluxes.reactions] + [variable.name for variable in fluxes.extras]
    # The balances are read from the solver too, where a user may have changed them.
    shares: list[list[tuple[str, float]]] = [[] for _ in names]
    balanced, others = [], []
    for constraint in model.constraints:
        terms, constant = fluxes.net_form(constraint, f"the constraint {constraint.name!r}")
        lower, upper = (limit - constant for limit in _limits(constraint))
        if lower == upper == 0 and model.metabolites.has_id(constraint.name):
            balanced.append(constraint.name)
            for place, coefficient in terms.items():
                shares[place].append((constraint.name, coefficient))
        else:
            others.append((terms, lower, upper, f"the model's constraint {constraint.name}"))
    try:
        objective, _ = fluxes.net_form(model.objective, "the objective")
    except InputError:
        if needs_objective:
            raise
        objective = {}
    reactions = [(name, shares[j], *fluxes.bounds(j), objective.get(j, 0.0)) for j, name in enumerate(names)]
    problem.make_flux_model("the model", balanced, reactions, model.objective_direction == "max", keywords)
    for other in others:
        problem.add_constraint(*other)
    if fluxes.extras:
        problem.warn(
            f"the model has variables that are no fluxes, such as {fluxes.extras[0].name!r}. "
            "They are sampled too, so unless equalities fix them, fluxes that leave them more "
            "room are likelier"
        )

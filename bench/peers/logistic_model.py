"""Constrained posteriors in JAX and NumPyro, whose compiled gradient both NUTS samplers use."""

from collections.abc import Callable
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro import distributions

from harness.problems import FamilyTable, Logistic, Shares
from peers.family_model import family_model


def flat_prior(problem: Logistic) -> Any:
    if problem.sum_limit is not None:
        shares = numpyro.sample("shares", distributions.Dirichlet(jnp.ones(len(problem.names) + 1)))
        return problem.sum_limit * shares[:-1]
    x = jnp.zeros(len(problem.names))
    free, signed = np.flatnonzero(problem.signs == 0), np.flatnonzero(problem.signs)
    real = distributions.ImproperUniform(distributions.constraints.real, (), free.shape)
    positive = distributions.ImproperUniform(distributions.constraints.positive, (), signed.shape)
    x = x.at[free].set(numpyro.sample("free", real))
    return x.at[signed].set(problem.signs[signed] * numpyro.sample("size", positive))


def standardised_model(problem: Logistic) -> Callable[[], None]:
    """Moves in the coefficients of standardised columns, under the same prior as carom's."""
    means, sds = problem.design[:, 1:].mean(axis=0), problem.design[:, 1:].std(axis=0)
    columns = jnp.asarray(((problem.design[:, 1:] - means) / sds).T)
    response = jnp.asarray(problem.response)
    flat = distributions.ImproperUniform(distributions.constraints.real, (), ())

    def model() -> None:
        level = numpyro.sample("level", flat)
        slopes = numpyro.sample("slopes", distributions.Normal(0, problem.prior_sd * sds))
        numpyro.deterministic("x", jnp.append(level - slopes @ (means / sds), slopes / sds))
        logits = level + slopes @ columns
        numpyro.sample("y", distributions.Bernoulli(logits=logits, validate_args=False), obs=response)

    return model


def log_density_of(problem: Logistic | Shares) -> Callable[[Any], Any]:
    """Of one point."""
    if isinstance(problem, Shares):
        powers = jnp.asarray(problem.weights - 1)
        return lambda x: powers @ jnp.log(x)
    # XLA's gradient is up to 2.5 times as fast with each column contiguous.
    columns, response = jnp.asarray(problem.design.T), jnp.asarray(problem.response)
    return lambda x: distributions.Bernoulli(logits=x @ columns, validate_args=False).log_prob(response).sum()


def model_of(problem: Logistic | FamilyTable | Shares) -> Callable[[], None]:
    if isinstance(problem, FamilyTable):
        return family_model(problem)
    if isinstance(problem, Logistic) and problem.prior_sd is not None:
        return standardised_model(problem)
    log_density = log_density_of(problem)

    def model() -> None:
        if isinstance(problem, Shares):
            simplex = distributions.constraints.simplex
            x = numpyro.sample("x", distributions.ImproperUniform(simplex, (), problem.weights.shape))
        else:
            x = numpyro.deterministic("x", flat_prior(problem))
        numpyro.factor("density", log_density(x))

    return model

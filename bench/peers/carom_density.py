"""carom.sample on the JAX function that NumPyro gets, compiled ahead as NumPyro's is."""

from typing import Any

import carom
import jax
import numpy as np

from harness.problems import FamilyTable, Shares
from peers.job import NutsJob, Sample, Stopwatch, serve
from peers.logistic_model import log_density_of


def sample(job: NutsJob) -> Sample:
    """It makes one draw for each test, as NUTS does for each trajectory."""
    problem, size = job.problem, len(job.problem.names)
    assert not isinstance(problem, FamilyTable)
    walls: dict[str, Any] = {"lower": 0, "A_eq": np.ones(size), "b_eq": 1}
    if not isinstance(problem, Shares):
        signs = problem.signs
        walls = {"lower": np.where(signs > 0, 0, -np.inf), "upper": np.where(signs < 0, 0, np.inf)}
    watch = Stopwatch()
    function = jax.jit(jax.vmap(jax.value_and_grad(log_density_of(problem))))
    function(np.ones((job.chains, size)))
    compile_seconds = watch.lap()
    fit = carom.sample(
        function,
        names=problem.names,
        chains=job.chains,
        time=job.draws,
        draws_per_chain=job.draws,
        quiet=True,
        **walls,
    )
    whole, seconds = watch.lap(), fit.run["seconds"]["sampling"]
    setting = f"{job.chains} chains, {fit.run['kicks']} kicks{'' if fit.trustworthy else ', not trusted'}"
    return Sample("carom", setting, fit.draws, whole - seconds, seconds, compile_seconds)


if __name__ == "__main__":
    serve(sample)

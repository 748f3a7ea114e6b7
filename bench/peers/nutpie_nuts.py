"""nutpie's NUTS on a constrained logistic regression.

It gets JAX's gradient in float 32, which is several times as fast as PyMC's with either back end.
"""

from typing import Any

import arviz  # noqa: F401  nutpie would import it while the clock runs.
import jax
import jax.numpy as jnp
import numpy as np
import nutpie
from jax.flatten_util import ravel_pytree
from numpyro.infer.util import initialize_model
from nutpie.compiled_pyfunc import from_pyfunc

from harness.problems import Array
from peers.job import NutsJob, Sample, Stopwatch, serve
from peers.logistic_model import model_of

LOW_RANK = {"low_rank_modified_mass_matrix": True, "mass_matrix_eigval_cutoff": 1.2}


def sample(job: NutsJob) -> Sample:
    watch = Stopwatch()
    model = initialize_model(jax.random.PRNGKey(1), model_of(job.problem))
    start, unravel = ravel_pytree(model.param_info.z)

    def joined(position: Any) -> Any:
        value, gradient = jax.value_and_grad(lambda z: -model.potential_fn(unravel(z)))(position)
        return jnp.append(gradient, value)

    compiled = jax.jit(joined).lower(start).compile()

    def log_density(position: Array) -> tuple[float, Array]:
        both = np.asarray(compiled(position.astype(np.float32))).astype(float)
        return both[-1], both[:-1]

    target = from_pyfunc(
        start.size,
        lambda: log_density,
        lambda *_: lambda position: {"z": position.copy()},
        [np.dtype(float)],
        [start.shape],
        ["z"],
    )
    compile_seconds = watch.lap()
    options = {"target_accept": job.target_accept} | (LOW_RANK if job.correlated_mass else {})
    trace = nutpie.sample(
        target, tune=job.warmup, draws=job.draws, chains=1, seed=1, progress_bar=False, **options
    )
    seconds = watch.lap()
    # nutpie does not time its phases, so they share the time as they share the gradients.
    warmup_steps, steps = (int(s.n_steps.sum()) for s in (trace.warmup_sample_stats, trace.sample_stats))
    sampling_seconds = seconds * steps / (warmup_steps + steps)
    setting = job.setting("low-rank", int(trace.sample_stats.diverging.sum()))
    constrain = jax.vmap(lambda z: model.postprocess_fn(unravel(z))["x"])
    draws = np.asarray(constrain(jnp.asarray(trace.posterior["z"].to_numpy()[0])))
    return Sample("nutpie", setting, draws, seconds - sampling_seconds, sampling_seconds, compile_seconds)


if __name__ == "__main__":
    serve(sample)

"""Times one way of fitting a CSV file's logistic regression from Python, in a process of its own.

The first column is the response, and the slopes are positive. The imports are inside what is timed.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import pandas as pd


def with_carom(frame: Any, path: str | None = None) -> None:
    import carom

    constraints = [f"{name} >= 0" for name in frame.columns[1:]]
    carom.regress(f"{frame.columns[0]} ~ .", path or frame, constraints=constraints, quiet=True).summary()


def with_numpyro(frame: Any) -> None:
    """One short chain, which is far short of carom's 10,000 ESS."""
    import jax
    import numpyro
    from numpyro.distributions import Bernoulli, ImproperUniform, constraints

    response, design = frame.iloc[:, 0].to_numpy(), frame.iloc[:, 1:].to_numpy()

    def model() -> None:
        level = numpyro.sample("level", ImproperUniform(constraints.real, (), ()))
        slopes = numpyro.sample("slopes", ImproperUniform(constraints.positive, (), design.shape[1:]))
        numpyro.sample("y", Bernoulli(logits=level + design @ slopes), obs=response)

    run = numpyro.infer.MCMC(numpyro.infer.NUTS(model), num_warmup=500, num_samples=1000, progress_bar=False)
    run.run(jax.random.PRNGKey(1))
    numpyro.diagnostics.summary(run.get_samples(group_by_chain=True))


def main(way: str, path: str) -> None:
    frame = pd.read_csv(path, nrows=0 if way == "path" else None)
    ways: dict[str, Callable[[Any], None]] = {
        "frame": with_carom,
        "path": lambda header: with_carom(header, path),
        "numpyro": with_numpyro,
    }
    start = time.perf_counter()
    ways[way](frame)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])

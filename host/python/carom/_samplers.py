"""A function for each kind of posterior.

Each takes constraints as text or files (`constraints=`), as matrices (`A` x <= `b`, `A_eq` x == `b_eq`) and
as bounds (`lower=`, `upper=`), and the command line's options with underscores, such as `target_ess=`.
"""

import numbers
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from ._arrays import floats_of, labelled, labelled_vector, places_of, triplets_of, vector_of
from ._cobra import read_cobra_model
from ._constraints import checked_names, name_variables
from ._core import Form
from ._density import LogDensity, evaluator
from ._errors import InputError, is_instance
from ._fit import Fit
from ._keywords import (
    FluxOptions,
    FormatOptions,
    Options,
    Path,
    RegressOptions,
    as_typed,
    is_path,
    path_of,
    texts_of,
)
from ._run import Run
from ._tables import add_new_rows, table_of


def regress(formula: str, data: Any, **options: Unpack[RegressOptions]) -> Fit:
    """Fits a regression whose coefficients are constrained.

    Args:
        formula: As in R: "y ~ a + log(b) + g".
        data: A pandas or polars DataFrame, a dict of arrays, or the path of a CSV file.
        **options: `constraints`, `family` (logistic unless given), `prior`, `levels`, `weights`, `subset`,
            `drop_missing`, `target_ess`, `seed` and the command line's other options, with underscores.

    >>> import carom
    >>> data = {"dose": [0, 1] * 100, "cured": [1, 1, 1, 1, 1, 1, 0, 0] * 25}
    >>> fit = carom.regress("cured ~ dose", data, constraints=["dose >= 0"], seed=1)
    >>> fit.summary()["mean"].round(1).to_dict()
    {'Intercept': 1.0, 'dose': 0.3}
    """
    if not isinstance(formula, str):
        raise InputError('the formula comes first, as in regress("y ~ a + b", data)')
    run = Run(options, RegressOptions, data, options.get("predict"))
    reading = RegressOptions.__annotations__.keys() - Options.__annotations__.keys() - {"prior", "predict"}
    keywords = as_typed(run.options, reading)
    if is_path(data):
        run.problem.read_regression(path_of("data", data), formula, keywords, run.request.threads)
    else:
        run.problem.make_regression(table_of(data), formula, keywords, run.request.threads)
    run.constrain()
    run.problem.add_priors(texts_of("prior", run.options.get("prior", []), "~"))
    if "predict" in run.options:
        add_new_rows(run.problem, run.options["predict"], run.text_format)
    return run.sample(f"{formula} ({run.options.get('family', 'logistic')})")


def _read_gaussian(run: Run, mean: Any, path: str, form: Form) -> None:
    if mean is not None and not is_path(mean):
        if labelled_vector("mean", mean).columns:
            raise InputError(
                "a labelled mean cannot be matched to a file. Pass the matrix as a DataFrame too"
            )
        run.problem.read_gaussian("", path, form, run.text_format)
        mean = ",".join(map(repr, vector_of("mean", mean, len(run.problem.names), None).tolist()))
    run.problem.read_gaussian("" if mean is None else path_of("mean", mean), path, form, run.text_format)


def gaussian(
    mean: Any = None,
    cov: Any = None,
    *,
    precision: Any = None,
    names: Iterable[str] | None = None,
    **options: Unpack[FormatOptions],
) -> Fit:
    """Samples a normal law within constraints.

    Args:
        mean: A vector, or one number for all. The default is 0.
        cov, precision: One of them, as a dense or SciPy sparse matrix, or the path of a file.
        names: Of the variables. The default is a DataFrame's or a Series' labels, or else x1, x2 and so on.
        **options: `lower`, `upper`, `A`, `b`, `A_eq`, `b_eq`, `constraints` and the command line's options.

    >>> import carom
    >>> carom.gaussian(cov=[[1, 0.5], [0.5, 1]], lower=0).mean.round(1).tolist()
    [0.9, 0.9]
    """
    if (cov is None) == (precision is None):
        raise InputError("give exactly one of `cov=` and `precision=`")
    keyword, matrix, form = (
        ("cov", cov, Form.covariance) if precision is None else ("precision", precision, Form.precision)
    )
    run = Run(options, FormatOptions, mean, matrix)
    if is_path(matrix):
        _read_gaussian(run, mean, path_of(keyword, matrix), form)
    else:
        values, rows, columns = labelled(keyword, matrix)
        entries, mean = triplets_of(keyword, values), 0 if mean is None else mean
        names = (
            (columns or rows or labelled_vector("mean", mean).columns)
            if names is None
            else checked_names(names)
        )
        if names and (rows or columns) and entries.height == entries.width:
            entries = entries._replace(
                rows=places_of(keyword, rows or columns or [], names)[entries.rows],
                columns=places_of(keyword, columns or rows or [], names)[entries.columns],
            )
        run.problem.make_gaussian(vector_of("mean", mean, entries.height, names), entries, form)
    name_variables(run.problem, names)
    run.constrain()
    return run.sample("A truncated normal law")


def uniform(
    path: Path | None = None, /, *, names: Iterable[str] | None = None, **options: Unpack[Options]
) -> Fit:
    """Samples the uniform law on a polytope.

    Args:
        path: An MPS or .ine file, if there is one.
        names: Of the variables. The default is the labels of `A`, those that written constraints use,
            or x1, x2 and so on.
        **options: `A`, `b` for A x <= b; `A_eq`, `b_eq`; `lower`, `upper`; `constraints`; and the
            command line's options.

    >>> import carom
    >>> carom.uniform(A=[[1, 1, 1, 1]], b=[1], lower=0).mean.round(1).tolist()
    [0.2, 0.2, 0.2, 0.2]
    """
    if path is not None and not is_path(path):
        raise InputError("give a matrix by its keyword, as in uniform(A=A, b=b)")
    run = Run(options, Options, path)
    if path is not None:
        run.problem.read_polytope(path_of("polytope", path))
    name_variables(run.problem, names)
    run.constrain()
    return run.sample("The uniform law on a polytope")


def flux(model: Any, *, fraction_of_optimum: float | None = None, **options: Unpack[FluxOptions]) -> Fit:
    """Samples the steady-state fluxes of a metabolic model.

    Args:
        model: A cobra.Model, with its present bounds and added constraints, or an SBML or JSON file.
        fraction_of_optimum: Keeps the objective at this share of its best, or better.
        **options: `bound={id: (low, high)}`, `knock_out=[id]`, `measure={id: (mean, sd)}`, `constraints`
            and the command line's options.

    >>> import carom, cobra
    >>> model = cobra.io.load_model("textbook")
    >>> fit = carom.flux(model, fraction_of_optimum=0.9, target_ess=1000)
    >>> bool(fit.to_frame()["Biomass_Ecoli_core"].min() > 0.78)
    True
    """
    if not isinstance(fraction_of_optimum, numbers.Real | None):
        raise InputError("`fraction_of_optimum=` takes one number, such as 0.9")
    run = Run(options, FluxOptions, model)
    keywords = as_typed(run.options, ("bound", "knock_out", "measure"))
    if is_path(model):
        run.problem.read_flux_model(path_of("model", model), keywords)
    elif is_instance(model, "cobra", "Model"):
        read_cobra_model(run.problem, model, keywords, fraction_of_optimum is not None)
    else:
        raise InputError(f"the model must be a cobra.Model or a path, not a {type(model).__name__}")
    run.constrain()
    if fraction_of_optimum is not None:
        run.problem.require_fraction_of_optimum(float(fraction_of_optimum))
    return run.sample(f"The fluxes of {model}")


def sample(
    log_density: LogDensity,
    start: Any = None,
    *,
    names: Iterable[str] | None = None,
    **options: Unpack[Options],
) -> Fit:
    """Samples a density of your own within constraints.

    Args:
        log_density: Takes a NumPy array of chains x d, and returns (values, gradients): the log density of
            each row, up to a constant, and its gradient. They may be NumPy, JAX or PyTorch arrays. It is
            always given the same shape, on the calling thread, and only points that meet the constraints.
        start: A point that meets the constraints, or several as rows. Modes that none leads to may be missed.
        names: Of the variables. The default is the labels of `start`, or else x1, x2 and so on.
        **options: `lower`, `upper`, `A`, `b`, `A_eq`, `b_eq`, `constraints` and the command line's options.

    >>> import carom, numpy as np
    >>> def gamma(x):
    ...     return (3 * np.log(x) - 4 * x).sum(axis=1), 3 / x - 4
    >>> carom.sample(gamma, start=[1, 2], lower=0).mean.round(1).tolist()
    [1.0, 1.0]
    """
    if not callable(log_density):
        raise InputError(f"log_density must be a function, not a {type(log_density).__name__}")
    run = Run(options, Options)
    starts = np.empty((0, 0))
    values, _, labels = labelled("start", start)
    if start is not None:
        starts = np.atleast_2d(floats_of("start", values))
        if starts.ndim > 2 or starts.size == 0:
            raise InputError(
                f"`start=` must be a point, or a row for each of several, and has the shape {starts.shape}"
            )
        run.problem.names = [f"x{j + 1}" for j in range(starts.shape[1])]
    name_variables(run.problem, labels if names is None else names)
    if labels:
        starts = starts[:, np.argsort(places_of("start", labels, run.problem.names))]
    run.constrain()
    evaluate = evaluator(log_density)
    # Proposals that overflow are refused, and NaN has a warning of its own.
    hushed: dict[str, Any] = {error: "ignore" for error, action in np.geterr().items() if action == "warn"}
    with np.errstate(**hushed):
        return run.sample(
            "A log density",
            lambda problem, show: run.request.sample_density(problem, show, evaluate, starts.tolist()),
        )

"""The result of a run."""

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

import numpy as np

from . import _core
from ._arrays import Floats
from ._arviz import inference_data
from ._errors import InputError, is_instance, optional_module, warn
from ._tables import add_new_rows

if TYPE_CHECKING:
    import pandas

_COLUMNS = ["mean", "sd", "mcse", "ess", "rhat", "q05", "q50", "q95"]


class Stored(TypedDict):
    """A fit as it is pickled, which later releases must read. `json` and `coding` carry formats too."""

    format: int
    json: str
    table: str
    notes: list[str]
    terms: list[tuple[str, list[int], list[str]]]
    coding: str
    text_format: list[tuple[str, str]]
    draws: Floats
    answers: Floats
    predicted_index: list[Any] | None
    html: NotRequired[str]


def _numbers(estimates: list[dict[str, Any]], key: str) -> Floats:
    return np.array([estimate[key] for estimate in estimates], dtype=float)


def _frame(estimates: list[dict[str, Any]], purpose: str) -> "pandas.DataFrame":
    columns = {key: _numbers(estimates, key) for key in _COLUMNS}
    frame: pandas.DataFrame = optional_module("pandas", purpose).DataFrame(columns)
    return frame


class Fit:
    """What a sampler returns. It prints as a table, shows its report in a notebook, and can be pickled.

    Attributes:
        names: The parameters, then the derived values.
        draws: Evenly spaced draws, chains x draws x names. The array is read-only.
        mean, sd, mcse: An array each, in the order of `names`. They are integrals along the whole paths,
            and so closer than the draws' own.
        trustworthy: False if the diagnostics failed; `warnings` says why.
        notes: What was read, and how it was understood.
        run: The chains, the sampler, the seconds and so on, as in the JSON.
        covariance: Of the parameters, if `covariance=True` was given.
        blocked, looped: Of a metabolic model, the reactions that carry no flux, and those that sit in a loop.
    """

    __module__ = "carom"

    def __init__(self, stored: Stored, render: Callable[[], str] | None = None) -> None:
        self._stored = stored
        self._render = render
        self._result = result = json.loads(stored["json"])
        self._estimates = result["parameters"] + result["derived"]
        derived = stored["answers"][..., : len(result["derived"])]
        self.names: list[str] = [estimate["name"] for estimate in self._estimates]
        self.draws: Floats = (
            np.concatenate([stored["draws"], derived], axis=2) if derived.size else stored["draws"]
        )
        self.draws.flags.writeable = False  # Predictions and pickles rest on them.
        self.mean: Floats = _numbers(self._estimates, "mean")
        self.sd: Floats = _numbers(self._estimates, "sd")
        self.mcse: Floats = _numbers(self._estimates, "mcse")
        self.trustworthy: bool = result["trustworthy"]
        self.warnings: list[str] = result["warnings"]
        self.notes: list[str] = stored["notes"]
        self.run: dict[str, Any] = result["run"]
        self.covariance: Floats | None = (
            np.array(result["covariance"], dtype=float) if "covariance" in result else None
        )
        self.blocked: list[str] = result.get("fluxes", {}).get("blocked", [])
        self.looped: list[str] = result.get("fluxes", {}).get("looped", [])

    def summary(self) -> "pandas.DataFrame":
        """A row for each name: mean, sd, mcse, ess, rhat, q05, q50 and q95.

        A parameter that the constraints fix has NaN for its ess and rhat.
        """
        return (
            _frame(self._estimates, "summary(), unlike print(fit) and fit.mean,")
            .set_axis(self.names)
            .rename_axis("name")
        )

    def to_frame(self) -> "pandas.DataFrame":
        """The draws, with a column for each name and the index (chain, draw)."""
        pandas_ = optional_module("pandas", "to_frame()")
        index = pandas_.MultiIndex.from_product(map(range, self.draws.shape[:2]), names=["chain", "draw"])
        frame: pandas.DataFrame = pandas_.DataFrame(
            self.draws.reshape(len(index), -1), index, self.names, copy=True
        )
        return frame

    def to_arviz(self) -> Any:
        """An InferenceData, or from ArviZ 1 on a DataTree.

        A factor `g` is one variable, with its levels as the coordinate `g_dim`. Fluxes are the variable
        `flux`, with the coordinate `reaction`. What does not vary is in `constant_data`.
        """
        count = len(self._result["parameters"])
        terms = [(term, f"{term}_dim", places, labels) for term, places, labels in self._stored["terms"]]
        if "fluxes" in self._result:
            terms = [("flux", "reaction", list(range(count)), self.names[:count])]
        predicted = self._stored["answers"][..., len(self._result["derived"]) :]
        rows = [estimate["name"] for estimate in self._result["predictions"]]
        return inference_data(self.draws, self.names, self.sd > 0, terms, predicted, rows)

    def predict(self, data: Any = None, *, threads: int | None = None) -> "pandas.DataFrame":
        """The expected response of each row of `data`, with the columns of `summary`.

        `data` is of any kind that `regress` takes, and is coded with the fit's levels, knots and scales.
        Without it, the rows are those that `predict=` gave. An ordinal response gives its mean place,
        counted from 1, and each category's chance in `p[category]`, with its error in `mcse[category]`.

        >>> import carom
        >>> fit = carom.regress("y ~ x", {"x": [0, 1] * 200, "y": [0, 1, 0, 1, 0, 1, 1, 0] * 50})
        >>> fit.predict({"x": [0, 1]})["mean"].round(2).tolist()
        [0.25, 0.75]
        """
        if not self._stored["coding"]:
            raise InputError("only a regression can predict")
        if data is None and not self._result["predictions"]:
            raise InputError("give the rows to predict, as in fit.predict(new_frame)")
        estimates = (
            self._result["predictions"] if data is None else self._predict_from_draws(data, threads or 0)
        )
        categories = json.loads(self._stored["coding"])["categories"]
        rows = len(estimates) // (1 + len(categories))
        frame = _frame(estimates[:rows], "predict()")
        for k, category in enumerate(categories):
            frame[f"p[{category}]"] = _numbers(estimates[rows + k :: len(categories)], "mean")
            frame[f"mcse[{category}]"] = _numbers(estimates[rows + k :: len(categories)], "mcse")
        if overflows := int((~np.isfinite(frame["sd"])).sum()):
            warn([f"the prediction overflows in {overflows} of {rows} rows, which lie far beyond the data"])
        if data is None and self._stored["predicted_index"] is not None:
            return frame.set_axis(self._stored["predicted_index"])
        return frame.set_axis(data.index) if is_instance(data, "pandas", "DataFrame") else frame

    def _predict_from_draws(self, data: Any, threads: int) -> Any:
        problem = _core.Problem()
        problem.read_coding(self._stored["coding"])
        add_new_rows(problem, data, self._stored["text_format"])
        warn(problem.warnings())
        return json.loads(_core.predict(problem, self._stored["draws"], self.run["chains"], threads))[
            "predictions"
        ]

    def to_json(self) -> str:
        """What the command line writes as JSON."""
        return self._stored["json"]

    def to_html(self) -> str:
        """The report: one page that needs no network and runs no script."""
        if render := self._render:
            self._stored["html"] = render()
            self._render = None  # It holds the data.
        return self._stored["html"]

    def __repr__(self) -> str:
        return self._stored["table"].rstrip()

    def _repr_html_(self) -> str:
        page = self.to_html().replace("&", "&amp;").replace('"', "&quot;")
        style = "width: 100%; height: 640px; border: 0"
        return f'<iframe sandbox title="carom" style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> Stored:
        self.to_html()
        return self._stored

    def __setstate__(self, stored: Stored) -> None:
        if stored["format"] != 1:
            raise InputError(
                f"this fit was stored in format {stored['format']}, and this carom reads 1; upgrade it"
            )
        Fit.__init__(self, stored)

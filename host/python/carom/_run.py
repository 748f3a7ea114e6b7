"""What every sampler does around its own model: check the options first, then constrain, sample and warn."""

from collections.abc import Callable, Mapping
from typing import Any

from ._constraints import add_constraints, constraint_files, polytope_files
from ._core import Problem, Request, Sampled
from ._errors import CaromWarning, InputError, UntrustedWarning, is_instance, warn
from ._fit import Fit, Stored
from ._keywords import RunOptions, as_typed, given, is_path, path_of, texts_of
from ._progress import progress


class Run:
    def __init__(self, options: Mapping[str, Any], known: type, *inputs: Any) -> None:
        """Of `inputs`, those that are paths are kept from being overwritten."""
        self.options = options = given(options, known.__annotations__)
        if "time" in options and "target_ess" in options:
            raise InputError("give `target_ess=` or `time=`, not both")
        outputs = ("checkpoint", "json", "draws", "events", "report")
        self.request = Request(
            as_typed(options, RunOptions.__annotations__),
            tuple(path_of(name, options[name]) if name in options else "" for name in outputs),
            [path_of("data", each) for each in inputs if is_path(each)]
            + constraint_files(options)
            + polytope_files(options),
        )
        self.problem = Problem()
        self.text_format = as_typed(options, ("delimiter", "decimal"))

    def constrain(self) -> None:
        add_constraints(self.problem, self.options)

    def sample(
        self, title: str, method: Callable[[Problem, Callable[[str], None]], Sampled] | None = None
    ) -> Fit:
        problem = self.problem
        problem.derive(texts_of("derive", self.options.get("derive", []), "="))
        early = problem.warnings()
        warn(early)  # Now, since they may explain a refusal or save a long wait.
        with progress(self.options.get("quiet", False)) as show:
            sampled = (method or self.request.sample)(problem, show)
        failures = sampled.write_files(self.request, title)
        new_rows: Any = self.options.get("predict")
        stored = Stored(
            format=1,
            json=sampled.json(),
            table=sampled.table(),
            notes=problem.notes(),
            terms=problem.terms(),
            coding=problem.coding(),
            text_format=self.text_format,
            draws=sampled.draws(),
            answers=sampled.answers(),
            predicted_index=new_rows.index.tolist() if is_instance(new_rows, "pandas", "DataFrame") else None,
        )
        fit = Fit(stored, lambda: sampled.report(title))
        late = [text for text in fit.warnings if text not in early]
        warn(late, CaromWarning if fit.trustworthy else UntrustedWarning)
        warn(failures)
        return fit

"""The keywords that the samplers take, and their values as the library reads them."""

import difflib
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from ._errors import InputError

Path = str | os.PathLike[str]
Texts = str | Iterable[str]
Pairs = Texts | Mapping[str, tuple[float, float]]
Real = float  # `float` is also a keyword.


class RunOptions(TypedDict, total=False):
    """The command line's options, with underscores."""

    target_ess: Real | None
    time: Real | None
    warmup_time: Real | None
    chains: int | None
    seed: int | None
    sampler: str | None
    gradient: str | None
    velocity: str | None
    boundary: str | None
    refresh: str | None
    refresh_rate: Real | None
    precondition: str | bool | None
    float: int | None
    draws_per_chain: int | None
    max_events: int | None
    covariance: bool | None
    device: str | None
    threads: int | None
    gpus: int | str | Sequence[int] | None
    block_size: int | None
    launch_steps: int | None
    checkpoint_every: Real | None


class Options(RunOptions, total=False):
    """What every sampler takes."""

    constraints: Path | Iterable[Path] | None
    constraint: Texts | None
    A: Any
    b: Any
    A_eq: Any
    b_eq: Any
    lower: Any
    upper: Any
    polytope: Path | Iterable[Path] | None
    derive: Texts | Mapping[str, str] | None
    checkpoint: Path | None
    json: Path | None
    draws: Path | None
    events: Path | None
    report: Path | None
    quiet: bool | None


class FormatOptions(Options, total=False):
    delimiter: str | None
    decimal: str | None


class RegressOptions(FormatOptions, total=False):
    family: str | None
    df: Real | None
    prior: Texts | Mapping[str, str] | None
    prior_sd: Real | None
    weights: str | None
    subset: str | None
    levels: Texts | Mapping[str, Iterable[Any]] | None
    drop_missing: bool | None
    predict: Any


class FluxOptions(Options, total=False):
    bound: Pairs | None
    knock_out: Any
    measure: Pairs | None


# What other samplers call it.
_SYNONYMS = {
    **dict.fromkeys(["n", "n_samples", "num_samples", "n_draws", "size", "iter"], "target_ess"),
    **dict.fromkeys(["random_state", "random_seed", "rng"], "seed"),
    **dict.fromkeys(["tune", "warmup", "num_warmup", "burn_in"], "warmup_time"),
    **dict.fromkeys(["cores", "processes", "n_jobs"], "threads"),
    **{
        "A_ub": "A",
        "b_ub": "b",
        "lb": "lower",
        "ub": "upper",
        "bounds": "lower",
        "x0": "start",
        "progressbar": "quiet",
    },
}


def given(options: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """Those that are not None. An iterator becomes a list, which can be read twice."""
    for keyword in options.keys() - known:
        nearest = difflib.get_close_matches(keyword, known, n=1, cutoff=0.7)
        if keyword in _SYNONYMS and nearest != ["bound"]:
            nearest = [_SYNONYMS[keyword]]
        raise InputError(
            f"`{keyword}=` is no keyword here" + "".join(f"; the nearest is `{name}=`" for name in nearest)
        )
    return {
        key: list(value) if isinstance(value, Iterator) else value
        for key, value in options.items()
        if value is not None
    }


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path_of(keyword: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in os.fsdecode(value):
        hint = (
            "; for a number of draws, give `draws_per_chain=` or `target_ess=`" if keyword == "draws" else ""
        )
        raise InputError(f"`{keyword}=` takes the path of a file, not {value!r:.40}{hint}")
    return os.path.expanduser(os.fsdecode(value))


def listed(value: Any) -> list[Any]:
    """One value, or several."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)  # Or the order would change from run to run.
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def texts_of(keyword: str, value: Any, sign: str = "") -> list[str]:
    """With a `sign`, a mapping gives a text for each name."""
    if isinstance(value, Mapping) and sign and all(isinstance(text, str) for text in value.values()):
        return [f"{name} {sign} {text}" for name, text in value.items()]
    texts = listed(value)
    if isinstance(value, Mapping) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"`{keyword}=` takes text, or a list of texts, not {value!r:.60}")
    return texts


def label_of(value: object) -> str:
    """As in a file that pandas writes."""
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _typed(keyword: str, value: object) -> str:
    if isinstance(value, bool | np.bool_):
        return ("auto" if value else "none") if keyword == "precondition" else str(bool(value)).lower()
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, numbers.Integral) else repr(float(value))
    if isinstance(value, str):
        return value.replace("_", "-") if keyword in ("sampler", "gradient", "family") else value
    if keyword == "gpus":
        return ",".join(map(str, listed(value)))
    wanted = {"weights": "the name of a column", "subset": 'a condition such as "age >= 18"'}.get(
        keyword, "a number or a word"
    )
    raise InputError(f"`{keyword}=` takes {wanted}, not a {type(value).__name__}")


def _pair(keyword: str, pair: Any) -> str:
    """None is no bound."""
    return ",".join(
        ("inf" if k else "-inf") if x is None else _typed(keyword, x) for k, x in enumerate(listed(pair))
    )


def _repeated(keyword: str, value: Any) -> list[str]:
    if keyword == "knock_out":
        return texts_of(keyword, [getattr(reaction, "id", reaction) for reaction in listed(value)])
    if not isinstance(value, Mapping):
        return texts_of(keyword, value)
    if keyword != "levels":
        return [
            f"{getattr(reaction, 'id', reaction)}={_pair(keyword, pair)}" for reaction, pair in value.items()
        ]
    if any(isinstance(levels, set | frozenset) for levels in value.values()):
        raise InputError("`levels=` takes lists, since a set has no order")
    return [
        f"`{column}`=" + ",".join('"' + label_of(level).replace('"', '""') + '"' for level in listed(levels))
        for column, levels in value.items()
    ]


def as_typed(options: Mapping[str, Any], keywords: Iterable[str]) -> list[tuple[str, str]]:
    """Those of the options that are among `keywords`, as on the command line."""
    pairs: list[tuple[str, str]] = []
    for keyword, value in options.items():
        if keyword in keywords:
            repeats = keyword in ("levels", "bound", "knock_out", "measure")
            pairs += [
                (keyword, text)
                for text in (_repeated(keyword, value) if repeats else [_typed(keyword, value)])
            ]
    return pairs

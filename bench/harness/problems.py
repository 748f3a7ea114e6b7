"""The problems, each as carom's arguments and as the arrays that a peer needs."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from harness.context import Context

Array = NDArray[np.float64]
PAPER_ROWS, PAPER_COLUMNS, PAPER_SUM = 10_000, 20, 10
SHAPE_RATE, STUDENT_DF = 0.1, 4


@dataclass(frozen=True)
class Logistic:
    """With a flat prior where signs * x >= 0 and, if there is a limit, sum(x) <= sum_limit.

    Or else with no constraint, and a normal prior on all but the first coefficient.
    """

    arguments: list[str]
    names: list[str]
    design: Array
    response: Array
    signs: Array
    sum_limit: float | None = None
    prior_sd: float | None = None


@dataclass(frozen=True)
class Polytope:
    """The uniform law on walls @ x <= limits or, given a covariance, a centred normal cut to it."""

    arguments: list[str]
    walls: Array
    limits: Array
    covariance: Array | None = None

    @property
    def names(self) -> list[str]:
        return numbered(self.walls.shape[1])


@dataclass(frozen=True)
class FamilyTable:
    """With flat priors, but for an exponential one on a shape. The design has no intercept."""

    arguments: list[str]
    names: list[str]
    design: Array
    response: Array
    family: str


@dataclass(frozen=True)
class Shares:
    """Dirichlet's law, given only as a function."""

    weights: Array
    arguments: list[str] = field(default_factory=list)  # The command line cannot take it.

    @property
    def names(self) -> list[str]:
        return numbered(len(self.weights))


Problem = Logistic | Polytope | FamilyTable | Shares


def numbered(count: int) -> list[str]:
    return [f"x{i + 1}" for i in range(count)]


def write_regression(path: Path, design: Array, predictor: Array, generator: np.random.Generator) -> None:
    response = generator.logistic(size=len(design)) < predictor
    header = ",".join(["y", *numbered(design.shape[1])])
    formats = "%d" + ",%.4f" * design.shape[1]
    np.savetxt(path, np.column_stack([response, design]), formats, header=header, comments="")


def paper_file(context: Context, rows: int) -> Path:
    """The paper's recipe: covariates uniform on [0, 1], and true coefficients uniform on the constraints."""

    def write(path: Path) -> None:
        generator = np.random.default_rng(1)
        truth = PAPER_SUM * generator.dirichlet(np.ones(PAPER_COLUMNS + 1))[:-1]
        design = generator.random((rows, PAPER_COLUMNS))
        write_regression(path, design, design @ truth, generator)

    given = context.data / "paper.csv"
    if rows == PAPER_ROWS and given.is_file():
        return given
    return context.generated_file(f"generated-paper-{rows}.csv", write)


def paper_arguments(file: Path) -> list[str]:
    every = f"x1..x{PAPER_COLUMNS}"
    constraints = ["-c", f"{every} >= 0", "-c", f"sum({every}) <= {PAPER_SUM}"]
    return ["regress", str(file), "--formula", "y ~ 0 + .", *constraints]


def paper(context: Context, rows: int) -> Logistic:
    file = paper_file(context, rows)
    values = pd.read_csv(file).to_numpy(float)
    signs = np.ones(PAPER_COLUMNS)
    return Logistic(
        paper_arguments(file), numbered(PAPER_COLUMNS), values[:, 1:], values[:, 0], signs, PAPER_SUM
    )


def signed_regression(file: Path, response: str, signs: dict[str, int]) -> Logistic:
    """Regresses on an intercept and the keys of `signs`, which are numeric columns or `factor[level]`."""
    frame = pd.read_csv(file)
    columns, terms, constraints = [np.ones(len(frame))], [], []
    for name, sign in signs.items():
        term, _, level = name.removesuffix("]").partition("[")
        columns.append((frame[term] == level if level else frame[term]).to_numpy(float))
        terms.append(term)
        if sign:
            constraints += ["-c", f"{name} {'>=' if sign > 0 else '<='} 0"]
    return Logistic(
        ["regress", str(file), "--formula", f"{response} ~ {' + '.join(terms)}", *constraints],
        ["Intercept", *signs],
        np.column_stack(columns),
        frame[response].isin([1, "yes"]).to_numpy(float),
        np.array([0, *signs.values()], float),
    )


def wells(context: Context) -> Logistic:
    signs = {"arsenic": 1, "dist100": -1, "educ4": 1, "assoc": 1}
    return signed_regression(context.data_file("wells.csv"), "switch", signs)


def fertility(context: Context) -> Logistic:
    free = dict.fromkeys(["gender1[male]", "afam[yes]", "hispanic[yes]", "other[yes]"], 0)
    signs = free | {"gender2[male]": 1, "age": 1, "work": -1}
    return signed_regression(context.data_file("Fertility2.csv"), "morekids", signs)


def coded_columns(frame: pd.DataFrame) -> dict[str, Array]:
    columns = {}
    for term, values in frame.items():
        if pd.api.types.is_numeric_dtype(values):
            columns[str(term)] = values.to_numpy(float)
        else:
            columns |= {f"{term}[{k}]": (values == k).to_numpy(float) for k in sorted(set(values))[1:]}
    return columns


def family_table(context: Context, family: str, name: str, response: str, unused: str = "") -> FamilyTable:
    file = context.data_file(f"{name}.csv")
    frame = pd.read_csv(file)
    columns = coded_columns(frame.drop(columns=[response, *unused.split()]))
    formula = " - ".join([f"{response} ~ .", *unused.split()])
    arguments, values = (
        ["regress", str(file), "--formula", formula, "--family", family],
        frame[response].to_numpy(),
    )
    if family.startswith("ordinal"):
        levels, values = np.unique(values, return_inverse=True)
        names = [*columns, *(f"cut[{low}|{high}]" for low, high in pairwise(levels))]
    elif family == "student":
        names, arguments = ["Intercept", *columns, "sigma"], [*arguments, "--df", str(STUDENT_DF)]
    else:
        names, arguments = (
            ["Intercept", *columns, "shape"],
            [*arguments, "--prior", f"shape ~ exponential({SHAPE_RATE})"],
        )
    return FamilyTable(
        arguments, names, np.column_stack(list(columns.values())), values.astype(float), family
    )


def whole_table(context: Context, name: str, response: str, levels: str, unused: str = "") -> Logistic:
    """Every column of a table, as a statistician would first fit it. `levels` has failure, then success."""
    file, prior_sd = context.data_file(f"{name}.csv"), 2.5
    frame, left_out = pd.read_csv(file, keep_default_na=False), ["rownames", *unused.split()]
    columns = {"Intercept": np.ones(len(frame))} | coded_columns(frame.drop(columns=[response, *left_out]))
    arguments = ["regress", str(file), "--formula", " - ".join([f"{response} ~ .", *left_out])]
    arguments += ["--levels", f"{response}={levels}", "--prior-sd", str(prior_sd)]
    successes = (frame[response].astype(str) == levels.partition(",")[2]).to_numpy(float)
    design = np.column_stack(list(columns.values()))
    return Logistic(arguments, list(columns), design, successes, np.zeros(len(columns)), prior_sd=prior_sd)


def positive_slopes(context: Context, coefficients: int, intercept: float) -> Logistic:
    """Standard normal covariates, and half-normal true slopes that give the predictor an sd of 1."""
    slopes = coefficients - 1

    def write(path: Path) -> None:
        generator = np.random.default_rng(coefficients)
        truth = np.abs(generator.normal(size=slopes))
        design = generator.normal(size=(10_000, slopes))
        write_regression(path, design, intercept + design @ truth / np.linalg.norm(truth), generator)

    file = context.generated_file(f"slopes-{slopes}-intercept{intercept}.csv", write)
    return signed_regression(file, "y", dict.fromkeys(numbered(slopes), 1))


def read_ine(file: Path) -> Polytope:
    """Enough of the cdd format for these files: decimal rows `b -A`, and no equalities."""
    _, columns, _, *numbers = file.read_text().partition("begin")[2].partition("end")[0].split()
    rows = np.array(numbers, float).reshape(-1, int(columns))
    return Polytope(["uniform", str(file)], -rows[:, 1:], rows[:, 0])


def generated_polytope(context: Context, name: str, walls: Array, limits: Array) -> Polytope:
    """Adds x >= 0 to the walls."""
    dimension = walls.shape[1]
    rows = np.block([[limits[:, None], -walls], [np.zeros((dimension, 1)), np.eye(dimension)]])
    header = f"H-representation\nbegin\n{len(rows)} {dimension + 1} integer"

    def write(path: Path) -> None:
        np.savetxt(path, rows, "%d", header=header, footer="end", comments="")

    return read_ine(context.generated_file(name, write))


def e_coli(context: Context) -> Polytope:
    return read_ine(context.data_file("polytope_e_coli.ine"))


def birkhoff(context: Context, order: int) -> Polytope:
    """Doubly stochastic matrices, as their entries outside the last row and column."""
    side = order - 1
    column_sums, row_sums = np.tile(np.eye(side), side), np.repeat(np.eye(side), side, axis=1)
    walls = np.vstack([-np.ones(side * side), column_sums, row_sums])
    return generated_polytope(context, f"birk{order}.ine", walls, np.r_[1.0 - side, np.ones(2 * side)])


def simplex(context: Context, dimension: int) -> Polytope:
    return generated_polytope(context, f"simplex{dimension}.ine", np.ones((1, dimension)), np.ones(1))


def orthant(context: Context, dimension: int, correlation: float = 0.5) -> Polytope:
    """The positive orthant of a normal law with one correlation throughout."""
    covariance = correlation + (1 - correlation) * np.eye(dimension)
    file = context.generated_file(f"cov{dimension}.csv", lambda path: np.savetxt(path, covariance, "%g", ","))
    arguments = ["gaussian", "--cov", str(file), "-c", f"x1..x{dimension} >= 0"]
    return Polytope(arguments, -np.eye(dimension), np.zeros(dimension), covariance)


def positive_chain_arguments(context: Context, variables: int) -> list[str]:
    """A normal law whose precision links each variable to its two neighbours, cut to x >= 0."""

    def write(path: Path) -> None:
        lines = ["%%MatrixMarket matrix coordinate real symmetric"]
        lines += [f"{variables} {variables} {2 * variables - 1}"]
        lines += [f"{i} {i} 1.25" for i in range(1, variables + 1)]
        lines += [f"{i + 1} {i} -0.5" for i in range(1, variables)]
        path.write_text("\n".join(lines) + "\n")

    file = context.generated_file(f"chain{variables}.mtx", write)
    return ["gaussian", "--precision", str(file), "-c", f"x1..x{variables} >= 0"]

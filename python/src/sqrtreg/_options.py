"""The options that the estimators and the functions share. SqrtRegressor and SqrtRegressorCV describe them."""

import ctypes
import math
import os
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Literal, TypedDict

import numpy as np
from numpy.random import RandomState
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import Tags, check_random_state

from . import _abi, _data, _show, _training
from ._call import Answer, ProgressCallback, solve
from ._data import Checked, Loan, MatrixLike
from ._model import Floats
from ._rules import BOOLEAN, FRACTION, LEVEL, SCALE, SECONDS, SEED, SHARE, SPELLINGS, number, one_of, option, whole
from ._table import EncodedTable
from ._training import Columns, Rows

Penalty = Literal["l1", "scad", "mcp", "group", "sparse-group", "group-scad", "group-mcp", "slope", "l0"]
Loss = Literal["sqrt", "huber"]
Pivotal = Literal["formula", "simulated"]
Errors = Literal["classical", "robust"]
Missing = Literal["error", "drop", "mean", "keep"]
Solver = Literal["pmm", "ssn-pmm", "padmm", "dadmm"]

CONCAVE = ("scad", "mcp", "group-scad", "group-mcp")
GROUPED = ("group", "sparse-group", "group-scad", "group-mcp")
PENALTIES_OF = {
    "gamma": CONCAVE,
    "knee_scale": CONCAVE,
    "groups": GROUPED,
    "l1_ratio": ("group", "sparse-group"),
    "slope_weights": ("slope",),
}
MOST_LAMBDAS = 100_000


@dataclass
class Request:
    """A call in the making."""

    rows: Rows
    columns: int  # after expansion
    loan: Loan
    problem: _abi.Problem
    flags: dict[str, object]

    @property
    def x(self) -> Checked:
        return self.rows.x

    @property
    def notes(self) -> list[str]:
        """Those of the reader."""
        return self.rows.table.notes if isinstance(self.rows.table, EncodedTable) else []

    def labels(self, name: str, values: ArrayLike | None) -> NDArray[np.int64] | None:
        """Numbers the labels of the rows that were given, less those that the reader left out."""
        return _data.labels(name, values, self.rows.given, "rows", self.rows.kept)


def default_threads() -> int | None:
    """joblib and job schedulers share out the cores by OMP_NUM_THREADS, which may be a list."""
    outermost = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(int(outermost), os.cpu_count() or 1) if outermost.isdecimal() else None


@dataclass(kw_only=True, eq=False, repr=False)
class Options(BaseEstimator):
    """What every call takes. A subclass adds its fields, and extends `_flags` and `_request` with what they mean."""

    fit_intercept: bool = option(True, BOOLEAN)
    degree: int | None = option(None, whole(1, 100))
    penalty_factors: ArrayLike | None = None
    errors: Errors | None = option(None, one_of(Errors))
    count_weights: bool = option(True, BOOLEAN)
    tol: float = option(1e-6, FRACTION)
    max_iter: int | None = option(None, whole(1))
    timeout: float | None = option(None, SECONDS)
    threads: int | None = option(None, whole(1))
    progress: ProgressCallback | None = None
    missing: Missing | None = option(None, one_of(Missing))
    na: str | float | Iterable[str | float] | None = option(None, SPELLINGS)
    categorical: Columns | None = None
    ignore: Columns | None = None

    def __sklearn_tags__(self) -> Tags:
        tags: Tags = BaseEstimator.__sklearn_tags__(self)
        tags.input_tags.sparse = tags.target_tags.required = True
        tags.input_tags.allow_nan = self.missing in ("drop", "mean", "keep")
        return tags

    def _flags(self) -> dict[str, object]:
        """Checks what needs no data, and returns the library's JSON."""
        flags = {}
        for field in fields(self):
            rule, value = field.metadata.get("rule"), getattr(self, field.name)
            if rule is not None and not (value is None and field.default is None):
                flags[field.name] = rule.apply(field.name, value)
        flags["no_intercept"] = not flags.pop("fit_intercept")
        flags.setdefault("threads", default_threads())
        if self.progress is not None and not callable(self.progress):
            raise ValueError(f"progress must be a function of (done, total); got {self.progress!r}")
        return flags

    def _request(self, X: MatrixLike, y: ArrayLike, weights: ArrayLike | None, cluster: ArrayLike | None) -> Request:
        flags = self._flags()
        reading = {name: flags.pop(name, getattr(self, name)) for name in ("missing", "na", "categorical", "ignore")}
        reading = {name: value for name, value in reading.items() if value is not None}
        if _training.is_table(X, reading):
            rows = _training.read_table(X, y, weights, reading)
        else:
            rows = _training.read_numbers(self, X, y, weights)
        if self.count_weights and rows.weights is not None and self._doubts_counts(rows.weights):
            _data.warn_of_counts(rows.weights)
        inputs = rows.x.shape[1]
        columns = inputs if self.degree is None else math.comb(inputs + int(self.degree), inputs)
        loan = Loan()
        problem = _abi.Problem(loan.rows(rows.x, rows.y, rows.weights))
        request = Request(rows, columns, loan, problem, flags | rows.flags)
        _show.tell(request.notes)
        problem.cluster = loan.array(request.labels("cluster", cluster))
        if self.penalty_factors is not None:
            factors = _data.reals("penalty_factors", self.penalty_factors, columns, self._columns_are(request))
            for extreme in extremes(factors[factors != np.inf]):
                LEVEL.apply("each of penalty_factors that is not inf", extreme)
            problem.penalty_factors = loan.array(factors)
        return request

    def _doubts_counts(self, weights: Floats) -> bool:
        """Whether weights look like shares or like a survey's, and counting them would move λ far."""
        mean = weights[weights > 0].mean()
        return bool(mean > 10 or ((weights % 1).any() and not 0.5 <= mean <= 2))

    def _columns_are(self, request: Request) -> str:
        columns = "columns after encoding" if isinstance(request.rows.table, EncodedTable) else "columns"
        return columns if self.degree is None else f"monomials of degree={self.degree}"

    def _solve(self, name: str, request: Request, *more: ctypes.Structure) -> Answer:
        return solve(name, request.problem, request.flags, self.progress, *more)


@dataclass(kw_only=True, eq=False, repr=False)
class ModelOptions(Options):
    """The options of a model, whatever its λ."""

    penalty: Penalty = option("l1", one_of(Penalty))
    loss: Loss = option("sqrt", one_of(Loss))
    huber_k: float | None = option(None, number("above 1", lambda k: 1 < k < math.inf))
    gamma: float | None = option(None, SCALE)
    knee_scale: float | None = option(None, SCALE)
    groups: ArrayLike | None = None
    l1_ratio: float | None = option(None, SHARE)
    slope_weights: ArrayLike | None = None
    pivotal: Pivotal | None = option(None, one_of(Pivotal))
    ridge: float = option(0.0, LEVEL)
    positive: bool = option(False, BOOLEAN)
    refit: bool = option(False, BOOLEAN)
    standardize: bool = option(True, BOOLEAN)
    raw: bool = option(False, BOOLEAN)
    solver: Solver = option("pmm", one_of(Solver))
    random_state: int | RandomState | None = 0

    def _flags(self) -> dict[str, object]:
        flags = super()._flags()
        flags["no_standardize"] = not flags.pop("standardize")
        if self.random_state is None or isinstance(self.random_state, RandomState):
            flags["seed"] = int(check_random_state(self.random_state).randint(2**31 - 1))
        else:
            flags["seed"] = SEED.apply("random_state", self.random_state)
        for name, penalties in PENALTIES_OF.items():
            # This is no error, so that a grid search can vary the penalty.
            if getattr(self, name) is not None and self.penalty not in penalties:
                warnings.warn(f"{name} has no effect with penalty={self.penalty!r}", stacklevel=2)
        if self.loss != "huber" and flags.pop("huber_k", None) is not None:
            warnings.warn(f"huber_k has no effect with loss={self.loss!r}", stacklevel=2)
        if self.penalty in CONCAVE and self.gamma is not None:
            least = 2 if self.penalty.endswith("scad") else 1
            number(f"above {least} for penalty={self.penalty!r}", lambda g: g > least).apply("gamma", self.gamma)
        return flags

    def _request(self, X: MatrixLike, y: ArrayLike, weights: ArrayLike | None, cluster: ArrayLike | None) -> Request:
        request = super()._request(X, y, weights, cluster)
        problem, loan, columns_are = request.problem, request.loan, self._columns_are(request)
        if self.penalty in GROUPED:
            if self.groups is None and not isinstance(request.rows.table, EncodedTable):
                raise ValueError(f"penalty={self.penalty!r} needs groups, with one label for each column")
            problem.groups = loan.array(_data.labels("groups", self.groups, request.columns, columns_are))
        if self.penalty == "slope" and self.slope_weights is not None:
            slope = _data.reals("slope_weights", self.slope_weights, request.columns, columns_are)
            if not (0 < slope[0] < np.inf and slope[-1] >= 0 and (slope[1:] <= slope[:-1]).all()):
                raise ValueError("slope_weights must start above 0, and neither rise nor go below 0")
            problem.slope_weights = loan.array(slope)
        return request


def extremes(values: Floats) -> list[float]:
    """The least and the largest value other than 0. If both are in range, all are."""
    others = values[values != 0]
    return [float(others.min()), float(others.max())] if others.size else []


@dataclass(kw_only=True, eq=False, repr=False)
class GridOptions(ModelOptions):
    """The options of a model, and of a grid of λ."""

    lambdas: ArrayLike | None = None
    n_lambda: int | None = option(None, whole(1, MOST_LAMBDAS))
    lambda_min_ratio: float | None = option(None, FRACTION)
    stop_early: bool | None = option(None, BOOLEAN)
    max_nonzeros: int | None = option(None, whole(1))

    def _flags(self) -> dict[str, object]:
        flags = super()._flags()
        flags.setdefault("stop_early", self.lambdas is None)
        if self.lambdas is not None:
            if self.n_lambda is not None or self.lambda_min_ratio is not None:
                raise ValueError("give either lambdas, or n_lambda and lambda_min_ratio, not both")
            lambdas = _data.reals("lambdas", self.lambdas)
            whole(1, MOST_LAMBDAS).apply("the length of lambdas", len(lambdas))
            for extreme in extremes(lambdas):
                LEVEL.apply("each of lambdas", extreme)
            flags["lambdas"] = lambdas.tolist()
        return flags


# The same fields again, for the functions' **options.


class CommonKeywords(TypedDict, total=False):
    fit_intercept: bool
    degree: int | None
    penalty_factors: ArrayLike | None
    count_weights: bool
    tol: float
    max_iter: int | None
    timeout: float | None
    threads: int | None
    progress: ProgressCallback | None
    missing: Missing | None
    na: str | float | Iterable[str | float] | None
    categorical: Columns | None
    ignore: Columns | None


class Keywords(CommonKeywords, total=False):
    errors: Errors | None


class GridKeywords(Keywords, total=False):
    penalty: Penalty
    loss: Loss
    huber_k: float | None
    gamma: float | None
    knee_scale: float | None
    groups: ArrayLike | None
    l1_ratio: float | None
    slope_weights: ArrayLike | None
    pivotal: Pivotal | None
    ridge: float
    positive: bool
    refit: bool
    standardize: bool
    raw: bool
    solver: Solver
    random_state: int | RandomState | None
    lambdas: ArrayLike | None
    n_lambda: int | None
    lambda_min_ratio: float | None
    stop_early: bool | None
    max_nonzeros: int | None

"""The two scikit-learn estimators."""

import ctypes
import json
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number
from typing import TYPE_CHECKING, Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator
from sklearn.model_selection import LeaveOneGroupOut, LeaveOneOut, check_cv
from sklearn.utils.metadata_routing import get_routing_for_object

from . import _abi, _columns, _data, _plot, _show, _table, _training
from ._data import MatrixLike
from ._model import Document
from ._options import GridOptions, ModelOptions, Request
from ._regressor import Regressor
from ._responses import Responses
from ._rules import BOOLEAN, LEVEL, one_of, option, whole
from ._show import rounded
from ._table import EncodedTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Splits = Iterable[tuple[ArrayLike, ArrayLike]]
Validation = tuple[MatrixLike, ArrayLike] | tuple[MatrixLike, ArrayLike, ArrayLike | None]
Choice = Literal["min", "1se"]
Picture = Literal["curve", "effects"]


class Splitter(Protocol):
    def split(self, X: MatrixLike, y: ArrayLike, groups: ArrayLike | None, /) -> Splits: ...


@dataclass(kw_only=True, eq=False, repr=False)
class SqrtRegressor(Regressor, ModelOptions):
    """Minimises ‖Xβ + intercept − y‖ + penalty(β), by default at the pivotal λ, which needs no tuning.

    Parameters
    ----------
    lam, lambda_c : float, optional
        λ itself, or a multiple of the pivotal λ. 0 is least squares.
    calibrate : bool, default False
        Run folds at this λ, so that `predict` can give intervals.
    penalty : str, default "l1"
        Or "scad", "mcp", "group", "sparse-group", "group-scad", "group-mcp", "slope", or "l0" for the best subset.
    loss : {"sqrt", "huber"}, default "sqrt"
        Under "huber" a wild residual pulls no harder than a moderate one.
    huber_k : float, optional
        The multiple of the noise's scale from which "huber" counts a residual linearly (1.6).
    gamma, knee_scale : float, optional
        The concavity of SCAD (3.7) and MCP (3), and their scale, which by default comes from the noise.
    groups : array, optional
        One label a column, for the group penalties. In a table, the indicators of a column form a group by default.
    l1_ratio : float, optional
        The share of ℓ1 in "sparse-group" (0.5) or "group" (0).
    slope_weights : array, optional
        One weight a column, not increasing.
    penalty_factors : array, optional
        One multiplier of λ a column: 0 leaves it unpenalised, and inf excludes it.
    pivotal : {"formula", "simulated"}, optional
        How the pivotal λ is found.
    errors : {"classical", "robust"}, optional
        "robust" adapts the penalty to noise of uneven variance.
    ridge : float, default 0
        Adds ridge·‖β‖²/(2‖b‖), where b is the centred response.
    positive, refit : bool, default False
        Keep β ≥ 0; finish with least squares on the selected columns.
    fit_intercept, standardize : bool, default True
        The coefficients are in the data's units either way.
    raw : bool, default False
        The paper's problem: no intercept, no standardising, and a knee scale of 1.
    degree : int, optional
        Fit every monomial of the columns up to this degree, in the order 1, x1, x2, x1², x1·x2, x2², …
    count_weights : bool, default True
        A sample weight is a number of repeated rows. If False, only the weights' ratios matter.
    missing : {"error", "drop", "mean", "keep"}, optional
        On a gap: refuse, leave out the row, fill in the mean, or also let the model see the gap.
    na : text or number, or a list of them, optional
        Further spellings or codes of a gap, such as -200.
    categorical, ignore : labels, or positions from 0, optional
        Columns to encode as indicators whatever they hold, as text and categories are; and columns to skip.
    solver : {"pmm", "ssn-pmm", "padmm", "dadmm"}, default "pmm"
        "pmm" takes a cheaper method where that is faster, and "ssn-pmm" is the paper's method alone.
        The ADMMs are far slower, and are there for comparison.
    tol : float, default 1e-6
        The bound on the relative gap and the KKT residual.
    max_iter, timeout, threads : optional
        Limits on the iterations at each λ, on the seconds of the whole call, and on the threads.
    random_state : int, RandomState or None, default 0
        The seed of the simulated pivotal λ, and of random folds.
    progress : callable, optional
        Called with the numbers of fits (done, total) about 20 times a second. An exception cancels the call.
    """

    lam: float | None = option(None, LEVEL)
    lambda_c: float | None = option(None, LEVEL)
    calibrate: bool = option(False, BOOLEAN)

    def _flags(self) -> dict[str, object]:
        flags = super()._flags()
        if self.lam is not None and self.lambda_c is not None:
            raise ValueError("give either lam or lambda_c, not both")
        flags["lambda"] = flags.pop("lam", None)
        return flags

    def fit(
        self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None = None, *, cluster: ArrayLike | None = None
    ) -> Self:
        """Fits one model, or one for each column of a two-dimensional y.

        `cluster` has one label a row: rows with one label may share their noise.
        """
        self._fitted, self._each = None, ()
        responses = Responses.of(y)
        request = self._request(X, responses.first(self.na) if responses else y, sample_weight, cluster)
        if responses:
            responses.join(request)
        answer = self._solve("fit_each" if responses else "fit", request)
        return self._adopt_all(answer.models, request.rows.table, responses)


@dataclass(kw_only=True, eq=False, repr=False)
class SqrtRegressorCV(Regressor, GridOptions):
    """Picks λ by the error on held-out rows, then fits all rows.

    It takes the parameters of `SqrtRegressor` but `lam`, `lambda_c` and `calibrate`, and these.

    Parameters
    ----------
    cv : int, splitter or iterable of (train, test), optional
        A number of random folds (10), which are the command's at the same seed; or scikit-learn's splits.
    forward : int, optional
        Instead of folds, so many splits in the order of the rows, each tested on the rows after its training rows.
    rule : {"min", "1se"}, default "min"
        The least error, or the largest λ within one standard error of it.
    n_lambda, lambda_min_ratio : optional
        The grid has n_lambda (100) values that fall geometrically from λmax to lambda_min_ratio (0.001) times it.
    lambdas : array, optional
        A grid of your own instead.
    stop_early : bool, optional
        Leave out the tail of the grid, where the error only rises. The default is True, unless `lambdas` is given.
    max_nonzeros : int, optional
        End the grid before the first model with more coefficients.

    Attributes
    ----------
    lambdas_, mse_, se_ : arrays
        The decreasing grid, the mean squared error on held-out rows, and its standard error.
        Under the Huber loss the errors are winsorised.
    lambda_min_, lambda_1se_ : float
        The choices of the two rules.
    cv_status_, end_, n_folds_
        'converged' if every fit in every fold did; why the grid ended; how many folds the curve rests on.
    """

    cv: int | Splitter | Splits | None = None
    forward: int | None = option(None, whole(2))
    rule: Choice = option("min", one_of(Choice))

    def fit(
        self,
        X: MatrixLike,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        cluster: ArrayLike | None = None,
        validation: Validation | None = None,
    ) -> Self:
        """Cross-validates, and fits all rows at the chosen λ. Each column of a two-dimensional y gets its own.

        `groups` has one label a row. It goes to a splitter; with a number of folds, rows with one label stay
        together. `cluster` is as for `SqrtRegressor`. `validation` is (X, y) or (X, y, sample_weight): rows to
        score instead of folds.
        """
        self._fitted, self._each = None, ()
        responses = Responses.of(y)
        request = self._request(X, responses.first(self.na) if responses else y, sample_weight, cluster)
        if responses:
            responses.join(request)
        if responses and validation is not None:
            raise ValueError("validation is for one response: give cv a split instead")
        if self.forward is not None and any(other is not None for other in (self.cv, groups, validation)):
            raise ValueError("forward takes the place of folds, so give none of cv, groups and validation with it")
        if validation is None:
            self._add_folds(request, X, y, groups)
        elif self.cv is None and groups is None:
            self._add_validation(request, validation)
        else:
            raise ValueError("validation takes the place of folds, so give neither cv nor groups with it")
        answer = self._solve("cross_validate_each" if responses else "cross_validate", request)

        self._adopt_all(answer.models, request.rows.table, responses)
        if not responses:
            self._record(json.loads(answer.report))
            return self
        for estimator, report in zip(self.estimators_, json.loads(answer.report), strict=True):
            estimator._record(report)
        for name in ("lambdas_", "mse_", "se_", "lambda_min_", "lambda_1se_", "cv_status_", "end_", "n_folds_"):
            setattr(self, name, [getattr(one, name) for one in self.estimators_])  # the grids differ in length
        return self

    def _record(self, report: Document) -> None:
        self.lambdas_, self.mse_, self.se_ = (np.array(report[key], np.float64) for key in ("lambdas", "mse", "se"))
        self.mse_[np.isnan(self.mse_)] = np.inf  # a prediction overflowed, and JSON has no infinity
        self.lambda_min_, self.lambda_1se_ = float(report["lambda_min"]), float(report["lambda_1se"])
        self.cv_status_, self.end_, self.n_folds_ = str(report["status"]), str(report["end"]), int(report["folds"])

    def _add_folds(self, request: Request, X: MatrixLike, y: ArrayLike, groups: ArrayLike | None) -> None:
        problem, loan, rows, kept = request.problem, request.loan, request.x.shape[0], request.rows.kept
        if rows == 1:
            raise ValueError("cross-validation needs at least 2 rows, and X has 1 sample")
        if self.cv is None or isinstance(self.cv, Number):
            if self.cv is not None:
                request.flags["folds"] = whole(2, rows).apply(f"cv, for {rows} rows,", self.cv)
            problem.fold_by = loan.array(request.labels("groups", groups))
            return
        # The training rows of these two would take memory in the square of the rows, so they go as labels.
        by_splitter: dict[type, ArrayLike | None] = {
            LeaveOneOut: np.arange(request.rows.given),
            LeaveOneGroupOut: groups,
        }
        alone = by_splitter.get(type(self.cv))
        if alone is not None and not problem.cluster.length:
            problem.fold_labels = loan.array(request.labels("groups", alone))
            return
        splits = []
        for sides in check_cv(self.cv).split(request.x if kept is None else X, y, groups):
            train, test = (request.rows.renumber(_data.row_numbers(side, request.rows.given)) for side in sides)
            if len(test):  # all may have been left out for their gaps
                splits.append(_abi.Split(loan.array(train), loan.array(test)))
        if not splits:
            raise ValueError("cv gives no splits. A generator is used up by one fit: pass a list, or the splitter")
        problem.splits, problem.split_count = (_abi.Split * len(splits))(*splits), len(splits)

    def _add_validation(self, request: Request, validation: Validation) -> None:
        if not isinstance(validation, tuple | list) or len(validation) not in (2, 3):
            raise ValueError("validation must be (X, y) or (X, y, sample_weight)")
        X, y, table, count = validation[0], validation[1], request.rows.table, _columns.row_count(validation[0])
        given = validation[2] if len(validation) == 3 else None
        weights = _data.row_weights("the sample_weight of validation", given, count)
        if isinstance(table, EncodedTable):
            columns, flags = _table.new_columns(X, table.names), {"schema": table.schema()}
            held, encoding = _training.encode_rows(columns, count, y, weights, flags)
            _show.tell(f"in validation: {note}" for note in encoding.notes)
        else:
            held = _training.Rows(*_data.check_rows(self, X, y, reset=False), weights)
        request.problem.validation = ctypes.pointer(request.loan.rows(held.x, held.y, held.weights))

    def get_metadata_routing(self) -> Any:
        """Unless `set_fit_request` has decided, `groups` is requested if the splitter needs it."""
        routing = BaseEstimator.get_metadata_routing(self)
        requests = routing.fit
        if requests.requests.get("groups") is None:
            wanted = get_routing_for_object(self.cv).split.requests.get("groups")
            requests.add_request(param="groups", alias=wanted or False)
        return routing

    def _search(self) -> dict[str, str]:
        k = int(np.argmin(np.abs(self.lambdas_ - self.lambda_)))
        mse, se = self.mse_[k], self.se_[k]
        folds = f"{self.n_folds_} folds" if self.n_folds_ > 1 else "one set of rows"
        return {
            "Held out": f"{folds}, at {len(self.lambdas_)} values of λ: {_show.describe_status(self.cv_status_)}",
            "Choice": f"min: λ = {rounded(self.lambda_min_)}, 1se: λ = {rounded(self.lambda_1se_)}",
            "Error": self._winsorised() + f"MSE = {rounded(mse)} ± {rounded(se, 2)}, RMSE = {rounded(mse**0.5)}",
        }

    def plot(self, ax: "Axes | None" = None, *, kind: Picture = "curve") -> "Axes":
        """Draws the held-out error against λ, or with kind="effects" the chosen model. Returns matplotlib's axes."""
        self._need_one_response("plot")
        if one_of(Picture).apply("kind", kind) == "effects":
            return super().plot(ax)
        title = f"{_plot.penalty_of(self._model)}: {self._winsorised()}held-out error"
        choices = {"min": self.lambda_min_, "1se": self.lambda_1se_}
        return _plot.curve(self.lambdas_, self.mse_, self.se_, choices, title, self.cv_status_, ax)

    def _winsorised(self) -> str:
        return "winsorised " if self._model.details.get("loss") == "huber" else ""

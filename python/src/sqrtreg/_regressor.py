"""What a fitted estimator can do."""

import json
import os
import warnings
from collections.abc import Callable, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Self, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score
from sklearn.utils import Tags

from . import _columns, _data, _plot, _show, _table
from ._call import call
from ._data import Checked, Loan, MatrixLike
from ._model import Document, Floats, Model, read_only
from ._responses import Responses
from ._rules import FRACTION
from ._table import EncodedTable, TrainingTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How the reader's notes on gaps begin. They are no news to an estimator that was told to fill gaps.
ON_GAPS = ("filled in", "kept the missing")


T = TypeVar("T")


def per_response(get: Callable[["Regressor"], T]) -> Callable[["Regressor"], T]:
    """After a fit of many responses, an attribute has one value for each: in an array if they are numbers."""

    @wraps(get)
    def gather(self: "Regressor") -> T:
        if not self._each:
            return get(self)
        values = [get(estimator) for estimator in self._each]
        return cast(T, read_only(np.array(values)) if isinstance(values[0], int | float | np.ndarray) else values)

    return gather


class Regressor(RegressorMixin, BaseEstimator):
    """The attributes are read from the model, so they cannot disagree with its predictions."""

    _fitted: Model | None = None
    _training_table: TrainingTable | EncodedTable | None = None
    _each: Sequence["Regressor"] = ()  # an estimator for each of many responses; the two above are then the first's

    def __sklearn_tags__(self) -> Tags:
        tags: Tags = super().__sklearn_tags__()  # type: ignore[no-untyped-call]
        tags.target_tags.multi_output = True
        return tags

    def _adopt(self, model: Model, table: TrainingTable | EncodedTable | None) -> Self:
        self._fitted, self._training_table, self._each = model, table, ()
        names = self._names
        self.n_features_in_ = len(names) or model.inputs
        vars(self).pop("feature_names_in_", None)
        if names and (table is None or table.named):
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

    def _adopt_all(
        self, models: list[Model], table: TrainingTable | EncodedTable | None, responses: Responses | None
    ) -> Self:
        """Takes the result of a fit, and logs its notes."""
        if responses is None:
            _show.tell(models[0].notes)
            return self._adopt(models[0], table)
        if len(models) < len(responses.names):
            raise TimeoutError(f"timeout ended the call after {len(models)} of the {len(responses.names)} responses")
        each = [copy(self)._adopt(*pair) for pair in zip(models, responses.tables(table), strict=True)]
        _show.tell(f"response {k}: {note}" for k, model in enumerate(models) for note in model.notes)
        self._adopt(models[0], table)._each = each
        return self

    def _need_one_response(self, method: str) -> None:
        if self._each:
            raise ValueError(
                f"{method} is for one response, and there are {len(self._each)}: use estimators_[k].{method}"
            )

    @property
    def _schema(self) -> Document:
        """How the command reads a table for this model. It is empty for a model of an array."""
        table = self._training_table
        return self._model.details.get("schema") or {} if table is None else table.schema()

    @property
    def _names(self) -> list[str]:
        if self._training_table is not None:
            return self._training_table.names
        return [column["name"] for column in self._schema.get("columns") or ()]

    def __sklearn_is_fitted__(self) -> bool:
        return self._fitted is not None

    @property
    def _model(self) -> Model:
        if self._fitted is None:
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet: call fit first.")
        return self._fitted

    def predict(self, X: MatrixLike, *, interval: float | None = None) -> Floats:
        """Returns one value for each row of X, which has the columns of the training data, and for each response.

        With `interval`, a level such as 0.9, a last axis holds the prediction, the lower end and the upper end.
        That needs held-out errors: those of `SqrtRegressorCV`, or of `calibrate=True`.
        """
        models = [estimator._model for estimator in self._each] or [self._model]
        widths = None if interval is None else [half_width(model, interval) for model in models]
        x, kept = self._new_rows(X)
        predictions = np.empty((0, len(models))) if x is None else predict_matrix(models, x)
        if kept is not None and not kept.all():
            found, predictions = predictions, np.full((len(kept), len(models)), np.nan)
            predictions[kept] = found
        if widths is not None:
            predictions = np.stack([predictions, predictions - widths, predictions + widths], axis=-1)
        return predictions if self._each else predictions[:, 0]

    def _new_rows(self, X: MatrixLike) -> tuple[Checked | None, NDArray[np.bool_] | None]:
        """The matrix of the rows that can be predicted, if any can; and which they are, unless that must be all."""
        table = self._training_table
        loaded = table is None and hasattr(self, "feature_names_in_")
        through_reader = isinstance(table, EncodedTable) or (loaded and not _table.is_plain(self._schema))
        # scikit-learn compares the names that it saw in the fit. Others are matched here.
        matched_here = loaded or (table is not None and not table.named)
        if matched_here and not through_reader and _table.has_names(X, self._names):
            labels = {str(label): label for label in X.columns}
            through_reader = not labels.keys() >= set(self._names)  # it knows other spellings, and what is needed
            if not through_reader:
                X = X[[labels[name] for name in self._names]]
                X.columns = self._names if loaded else X.columns
        if not through_reader:
            return _data.check_new(self, X), None

        columns, model = _table.new_columns(X, self._names), None if self._each else self._model
        encoding = _table.encode(columns, _columns.row_count(X), {"schema": self._schema}, model)
        fills_gaps = getattr(self, "missing", None) in ("mean", "keep")
        for note in encoding.notes:
            if not (fills_gaps and note.startswith(ON_GAPS)):
                warnings.warn(f"{_table.CONTEXT}: {note}", stacklevel=3)
        return encoding.x, encoding.kept

    def score(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R², averaged over the responses. With `missing`, it is that of the rows with a response and a prediction."""
        predictions = self.predict(X)
        if getattr(self, "missing", None) not in ("drop", "mean", "keep"):
            return float(r2_score(y, predictions, sample_weight=sample_weight))
        rows = len(predictions)
        observed = _data.reals("y", np.asarray(y).ravel(), predictions.size, "predictions").reshape(predictions.shape)
        gaps = _table.are_gaps(observed, self._schema.get("na", ())) | np.isnan(predictions)
        known = ~gaps.reshape(rows, -1).any(axis=1)
        weights = _data.row_weights("sample_weight", sample_weight, rows)
        weights = None if weights is None else weights[known]
        return float(r2_score(observed[known], predictions[known], sample_weight=weights))

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a model file, for `sqrtreg.load` and for the command's `predict`."""
        self._need_one_response("save")
        model = self._model
        if self._training_table is not None:
            details = json.loads(model.details_json) | {"schema": self._schema}
            model = replace(model, details_json=json.dumps(details).encode())
        Path(file).write_bytes(call("save", model.to_c()).report + b"\n")

    def summary(self) -> _show.Summary:
        """A report of the fit, its largest effects and its notes. It is a string, and a table in a notebook."""
        if self._each:
            return _show.responses_summary([estimator._model for estimator in self._each], self._table_notes)
        return _show.model_summary(self._model, self._search(), self.notes_)

    def _search(self) -> dict[str, str]:
        """What a summary says of the choice of λ."""
        return {}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the largest effects with matplotlib, on `ax` or on a new figure, and returns the axes."""
        self._need_one_response("plot")
        return _plot.effects(self._model, ax)

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        """In a notebook, a fitted estimator shows its summary below scikit-learn's diagram."""
        bundle: dict[str, str] = BaseEstimator._repr_mimebundle_(self, **options)
        if "text/html" in bundle and self.__sklearn_is_fitted__():
            bundle["text/html"] += self.summary()._repr_html_()
        return bundle

    @property
    def estimators_(self) -> list[Self]:
        """After a fit of a two-dimensional y, a fitted estimator for each of its columns."""
        if not self._each:
            raise AttributeError("estimators_ needs a fit of several responses")
        return cast(list[Self], list(self._each))

    @property
    def _table_notes(self) -> list[str]:
        return self._training_table.notes if isinstance(self._training_table, EncodedTable) else []

    @property
    @per_response
    def coef_(self) -> Floats:
        """One coefficient a column, in the data's units. With `degree` there is one a monomial."""
        return self._model.coef

    @property
    @per_response
    def intercept_(self) -> float:
        """The intercept, in the units of y."""
        return self._model.intercept

    @property
    @per_response
    def selected_(self) -> dict[str, float]:
        """The coefficients that are not zero, by name. Columns without names are x1, x2, …"""
        return self._model.by_name()

    @property
    @per_response
    def lambda_(self) -> float:
        """The λ of the model."""
        return self._model.lam

    @property
    @per_response
    def sigma_(self) -> float:
        """‖residual‖/√rows, which estimates the noise."""
        return self._model.measure("sigma")

    @property
    @per_response
    def status_(self) -> str:
        """'converged', 'iteration_limit', 'time_limit', 'cancelled' or 'stalled'."""
        return str(self._model.details["status"])

    @property
    @per_response
    def gap_(self) -> float:
        """A proven bound on the objective's relative error. It is NaN for SCAD, MCP and l0."""
        return self._model.measure("gap")

    @property
    @per_response
    def stationarity_(self) -> float:
        """What takes the place of the gap for SCAD, MCP and l0. It is NaN for the other penalties."""
        return self._model.measure("stationarity")

    @property
    @per_response
    def n_iter_(self) -> int:
        """The solver's iterations. A start that needed none counts as one, as scikit-learn expects."""
        return max(1, int(self._model.details["iterations"]))

    @property
    @per_response
    def notes_(self) -> list[str]:
        """What was made of a table, and sentences about a result that may surprise."""
        return self._table_notes + self._model.notes

    @property
    @per_response
    def outliers_(self) -> list[int]:
        """Under loss="huber", the positions from 0 of the worst outlying rows, the worst first."""
        return self._model.outliers

    @property
    @per_response
    def route_(self) -> str | None:
        """The method that found the model, such as 'ssn-pmm' or 'active-set'. An older file does not say."""
        return self._model.details.get("route")

    @property
    @per_response
    def details_(self) -> Document:
        """Every field of the model file but the coefficients, such as 'lambda_max', 'r2' and 'kkt'."""
        return deepcopy(self._model.details)


def predict_matrix(models: list[Model], x: Checked) -> Floats:
    """Has a column for each model."""
    loan = Loan()
    matrix = loan.matrix(x)
    first = call("predict", models[0].to_c(), matrix).predictions  # it also checks every value of x
    if len(models) == 1:
        return first[:, np.newaxis]
    if models[0].degree:
        return np.column_stack([first, *(call("predict", model.to_c(), matrix).predictions for model in models[1:])])
    return np.asarray(x @ np.column_stack([model.coef for model in models]) + [model.intercept for model in models])


def half_width(model: Model, level: float) -> float:
    checked = cast(float, FRACTION.apply("interval", level))
    if "calibration" not in model.details:
        raise ValueError(
            "intervals need held-out errors: fit SqrtRegressorCV, or SqrtRegressor(calibrate=True), to its end"
        )
    return float(call("half_width", model.to_c(), checked).predictions[0])

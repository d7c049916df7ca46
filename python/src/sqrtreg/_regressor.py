"""What a fitted estimator can do."""

import json
import os
import warnings
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score

from . import _columns, _data, _plot, _show, _table
from ._call import call
from ._data import Checked, Loan, MatrixLike
from ._model import Document, Floats, Model
from ._table import EncodedTable, TrainingTable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# How the reader's notes on gaps begin. They are no news to an estimator that was told to fill gaps.
ON_GAPS = ("filled in", "kept the missing")


class Regressor(RegressorMixin, BaseEstimator):
    """The attributes are read from the model, so they cannot disagree with its predictions."""

    _fitted: Model | None = None
    _training_table: TrainingTable | EncodedTable | None = None

    def _adopt(self, model: Model, table: TrainingTable | EncodedTable | None) -> Self:
        self._fitted, self._training_table = model, table
        names = self._names
        self.n_features_in_ = len(names) or model.inputs
        vars(self).pop("feature_names_in_", None)
        if names and (table is None or table.named):
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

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

    def predict(self, X: MatrixLike) -> Floats:
        """Returns one value for each row of X, which has the columns of the training data."""
        model, table = self._model, self._training_table
        if isinstance(table, EncodedTable):
            return self._predict_table(X)
        loaded = table is None and hasattr(self, "feature_names_in_")
        if loaded and not _table.is_plain(self._schema):
            return self._predict_table(X)
        # scikit-learn compares the names that it saw in the fit. Others are matched here.
        if (loaded or (table is not None and not table.named)) and _table.has_names(X, self._names):
            labels = {str(label): label for label in X.columns}
            if not labels.keys() >= set(self._names):
                return self._predict_table(X)
            X = X[[labels[name] for name in self._names]]
            if loaded:
                X.columns = self._names
        return predict_matrix(model, _data.check_new(self, X))

    def _predict_table(self, X: MatrixLike) -> Floats:
        """Hands X to the command's own reader, so that categories and gaps mean the same here as there."""
        columns = _table.new_columns(X, self._names)
        encoding = _table.encode(columns, _columns.row_count(X), {"schema": self._schema}, self._model)
        fills_gaps = getattr(self, "missing", None) in ("mean", "keep")
        for note in encoding.notes:
            if not (fills_gaps and note.startswith(ON_GAPS)):
                warnings.warn(f"{_table.CONTEXT}: {note}", stacklevel=3)
        predictions = np.full(len(encoding.kept), np.nan)
        if encoding.x is not None:
            predictions[encoding.kept] = predict_matrix(self._model, encoding.x)
        return predictions

    def score(self, X: MatrixLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """R². With `missing`, it is that of the rows which have a response and a prediction."""
        predictions = self.predict(X)
        if getattr(self, "missing", None) in ("drop", "mean", "keep"):
            observed = _data.reals("y", np.ravel(y), len(predictions), "rows")
            weights = _data.row_weights("sample_weight", sample_weight, len(predictions))
            codes = [code for code in map(_table.value_of, self._schema.get("na", ())) if not isinstance(code, str)]
            known = ~(np.isnan(observed + predictions) | np.isin(observed, codes))
            y, predictions, sample_weight = (
                observed[known],
                predictions[known],
                None if weights is None else weights[known],
            )
        return float(r2_score(y, predictions, sample_weight=sample_weight))

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a model file, for `sqrtreg.load` and for the command's `predict`."""
        model = self._model
        if self._training_table is not None:
            details = json.loads(model.details_json) | {"schema": self._schema}
            model = replace(model, details_json=json.dumps(details).encode())
        Path(file).write_bytes(call("save", model.to_c()).report + b"\n")

    def summary(self) -> _show.Summary:
        """A report of the fit, its largest effects and its notes. It is a string, and a table in a notebook."""
        return _show.model_summary(self._model, self._search(), self.notes_)

    def _search(self) -> dict[str, str]:
        """What a summary says of the choice of λ."""
        return {}

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the largest effects with matplotlib, on `ax` or on a new figure, and returns the axes."""
        return _plot.effects(self._model, ax)

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        """In a notebook, a fitted estimator shows its summary below scikit-learn's diagram."""
        bundle: dict[str, str] = BaseEstimator._repr_mimebundle_(self, **options)
        if "text/html" in bundle and self.__sklearn_is_fitted__():
            bundle["text/html"] += self.summary()._repr_html_()
        return bundle

    @property
    def coef_(self) -> Floats:
        """One coefficient a column, in the data's units. With `degree` there is one a monomial."""
        return self._model.coef

    @property
    def intercept_(self) -> float:
        """The intercept, in the units of y."""
        return self._model.intercept

    @property
    def selected_(self) -> dict[str, float]:
        """The coefficients that are not zero, by name. Columns without names are x1, x2, …"""
        return self._model.by_name()

    @property
    def lambda_(self) -> float:
        """The λ of the model."""
        return self._model.lam

    @property
    def sigma_(self) -> float:
        """‖residual‖/√rows, which estimates the noise."""
        return self._model.measure("sigma")

    @property
    def status_(self) -> str:
        """'converged', 'iteration_limit', 'time_limit', 'cancelled' or 'stalled'."""
        return str(self._model.details["status"])

    @property
    def gap_(self) -> float:
        """A proven bound on the objective's relative error. It is NaN for SCAD and MCP."""
        return self._model.measure("gap")

    @property
    def stationarity_(self) -> float:
        """What takes the place of the gap for SCAD and MCP. It is NaN for the other penalties."""
        return self._model.measure("stationarity")

    @property
    def n_iter_(self) -> int:
        """The solver's iterations. A start that needed none counts as one, as scikit-learn expects."""
        return max(1, int(self._model.details["iterations"]))

    @property
    def notes_(self) -> list[str]:
        """What was made of a table, and sentences about a result that may surprise."""
        table = self._training_table
        return [*(table.notes if isinstance(table, EncodedTable) else ()), *self._model.notes]

    @property
    def route_(self) -> str | None:
        """The method that found the model, such as 'ssn-pmm' or 'active-set'. An older file does not say."""
        return self._model.details.get("route")

    @property
    def details_(self) -> Document:
        """Every field of the model file but the coefficients, such as 'lambda_max', 'r2' and 'kkt'."""
        return deepcopy(self._model.details)


def predict_matrix(model: Model, x: Checked) -> Floats:
    loan = Loan()
    return call("predict", model.to_c(), loan.matrix(x)).predictions

"""What a fitted estimator can do."""

import json
import os
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import NotFittedError

from . import _table
from ._call import call
from ._data import Loan, MatrixLike, check_new
from ._model import Document, Floats, Model
from ._table import TrainingTable


class Regressor(RegressorMixin, BaseEstimator):
    """The attributes are read from the model, so they cannot disagree with its predictions."""

    _fitted: Model | None = None
    _training_table: TrainingTable | None = None

    def _adopt(self, model: Model, table: TrainingTable | None) -> Self:
        self._fitted, self._training_table = model, table
        names = [column["name"] for column in _table.columns_of(model)] if table is None else table.names
        self.n_features_in_ = len(names) or model.inputs
        if names:
            self.feature_names_in_ = np.array(names, dtype=object)
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return self._fitted is not None

    @property
    def _model(self) -> Model:
        if self._fitted is None:
            raise NotFittedError(f"This {type(self).__name__} instance is not fitted yet: call fit first.")
        return self._fitted

    def predict(self, X: MatrixLike) -> Floats:
        """Returns one value for each row of X, which has the columns of the training data."""
        model = self._model
        if self._training_table is None and hasattr(self, "feature_names_in_"):  # loaded, with a table's schema
            names = self.feature_names_in_.tolist()
            if not _table.is_plain(model) or (_table.has_names(X) and not set(names).issubset(X.columns)):
                return _table.predict_table(model, X)
            if _table.has_names(X):
                X = X[names]
        loan = Loan()
        return call("predict", model.to_c(), loan.matrix(check_new(self, X))).predictions

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes a model file, for `sqrtreg.load` and for the command's `predict`."""
        model = self._model
        if self._training_table is not None:
            details = json.loads(model.details_json) | {"schema": self._training_table.schema()}
            model = replace(model, details_json=json.dumps(details).encode())
        Path(file).write_bytes(call("save", model.to_c()).report + b"\n")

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
        """Sentences about a result that may surprise."""
        return list(self._model.details.get("notes", ()))

    @property
    def details_(self) -> Document:
        """Every field of the model file but the coefficients, such as 'lambda_max', 'r2' and 'kkt'."""
        return deepcopy(self._model.details)

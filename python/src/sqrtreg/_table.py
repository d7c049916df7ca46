"""The schema of a model file, which ties a model to the named columns of a table."""

import csv
import io
import json
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Self, TypeGuard

import numpy as np
import scipy.sparse

from ._call import call
from ._data import Checked, Frame, MatrixLike, is_gap
from ._model import Document, Floats, Model


@dataclass(eq=False)
class TrainingTable:
    """What the command needs to match a file's columns to those of the DataFrame that was fitted."""

    names: list[str]
    means: Floats
    response: str | None

    @classmethod
    def of(cls, estimator: object, x: Checked, y: object) -> Self | None:
        """Returns None unless the estimator has just seen columns with names."""
        if not hasattr(estimator, "feature_names_in_"):
            return None
        names, response = estimator.feature_names_in_.tolist(), getattr(y, "name", None)
        means = np.asarray(x.mean(axis=0, dtype=np.float64)).ravel()
        return cls(names, means, response if isinstance(response, str) and response not in ("", *names) else None)

    def schema(self) -> Document:
        width = len(self.names)
        columns = [{"name": name, "field": j + 1, "means": [self.means[j]]} for j, name in enumerate(self.names)]
        schema = {"width": width, "columns": columns, "fields": width}
        if self.response is not None:
            schema |= {"fields": width + 1, "response": self.response, "response_field": width + 1}
        return schema


def columns_of(model: Model) -> list[Document]:
    """The predictors of the table that a loaded model was fitted on, if it was."""
    return list(model.details.get("schema", {}).get("columns") or [])


def is_plain(model: Model) -> bool:
    """Whether those predictors are the model's inputs as they stand, with no category and no rule for gaps."""
    only_numbers = all(column.keys() <= {"name", "field", "means"} for column in columns_of(model))
    return only_numbers and not any(model.details["schema"].get(rule) for rule in ("impute", "keep_gaps"))


def has_names(X: MatrixLike) -> TypeGuard[Frame]:
    return any(isinstance(name, str) for name in getattr(X, "columns", ()))


def predict_table(model: Model, X: MatrixLike) -> Floats:
    """Hands X to the command's own reader, so that categories and gaps mean the same here as there."""
    columns = columns_of(model)
    rows, found = cells_by_name(X, [column["name"] for column in columns])
    # A first column of row numbers keeps a row of gaps from passing for a blank line.
    texts = [["row" + "_" * max(len(column["name"]) for column in columns), *map(str, range(rows))]]
    texts += [[c["name"], *spell(found[c["name"]], c)] for c in columns if c["name"] in found]
    table = io.StringIO()
    csv.writer(table).writerows(zip(*texts, strict=True))
    if "\0" in table.getvalue():
        raise ValueError("X holds text with a NUL character")

    context = "in X, read as `sqrtreg predict` reads a file (row 0 is line 2)"
    try:
        answer = call("predict_table", model.to_c(), table.getvalue().encode())
    except ValueError as error:
        raise ValueError(f"{context}: {error}") from None
    for note in json.loads(answer.report):
        warnings.warn(f"{context}: {note}", stacklevel=3)
    return answer.predictions


def cells_by_name(X: MatrixLike, names: list[str]) -> tuple[int, dict[str, list[object]]]:
    if has_names(X):
        present = list(X.columns)
        if len(set(present)) < len(present):
            raise ValueError("X has two columns of the same name")
        return len(X), {name: X[name].to_list() for name in set(names).intersection(present)}
    cells = np.asarray(X, dtype=object) if not scipy.sparse.issparse(X) else np.empty(0)
    if cells.ndim != 2 or cells.shape[1] != len(names):
        raise ValueError(
            f"the model was fitted on a table, so X must be a DataFrame, or a dense array of its {len(names)} "
            f"columns before any encoding: {', '.join(names[:10])}{', …' * (len(names) > 10)}"
        )
    return len(cells), dict(zip(names, cells.T.tolist(), strict=True))


def spell(cells: list[object], column: Document) -> Iterator[str]:
    """Writes cells as text. pandas may have read the level 007 as 7.0, or TRUE as True, so levels match by value."""
    levels: dict[object, list[str]] = {}
    for level in column.get("levels", ()):
        levels.setdefault(value_of(level), []).append(level)
    for cell in cells:
        if isinstance(cell, str):
            yield cell
        elif is_gap(cell):
            yield ""
        elif not isinstance(cell, Real | np.bool_):
            if levels and str(cell) not in column["levels"]:
                raise ValueError(f"column {column['name']!r} of X holds {cell!r}: give its levels as text")
            yield str(cell)
        else:
            value = int(cell) if isinstance(cell, Integral | np.bool_) else float(cell)
            # 1.234 could be taken for thousands; the exponent form cannot.
            spellings = levels.get(value, [str(value) if levels or isinstance(value, int) else f"{value:.16e}"])
            if len(spellings) > 1:
                raise ValueError(
                    f"{cell!r} in column {column['name']!r} of X may be any of {spellings}: give it as text"
                )
            yield spellings[0]


def value_of(level: str) -> object:
    for parse in (int, float):
        try:
            return parse(level)
        except ValueError:
            continue
    return {"false": 0, "true": 1}.get(level.lower(), level)

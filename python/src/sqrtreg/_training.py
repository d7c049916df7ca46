"""The rows of a call, as the library takes them: plain numbers as they are, and any other table encoded."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import column_or_1d

from . import _columns, _data, _table
from ._columns import ArrayColumn, Column
from ._data import Checked, MatrixLike
from ._model import Document, Floats
from ._table import EncodedTable, Encoding, TrainingTable

Columns = str | int | Iterable[str | int]


@dataclass
class Rows:
    x: Checked
    y: ArrayLike
    weights: Floats | None
    kept: NDArray[np.bool_] | None = None  # for each row that was given, unless all are kept
    table: TrainingTable | EncodedTable | None = None
    flags: Document = field(default_factory=dict)  # what the library is told of the columns

    @property
    def given(self) -> int:
        """How many rows there were before any was left out."""
        return self.x.shape[0] if self.kept is None else len(self.kept)

    def renumber(self, given: NDArray[np.int64]) -> NDArray[np.int64]:
        """Where some of the given rows stand in x, if they do."""
        return given if self.kept is None else (np.cumsum(self.kept) - 1)[given[self.kept[given]]]


def is_table(X: MatrixLike, reading: Document) -> bool:
    """Whether X goes through the command's reader. `reading` has the options for that which are set."""
    if scipy.sparse.issparse(X):
        return bool(reading.keys() - {"missing"})  # it has no gaps to treat, and the others are refused
    if reading or not _data.is_frame(X):
        return bool(reading)
    if any(not str(label).strip() for label in list(X.columns)[:1]):  # row labels, to the command
        return True
    return not (_columns.has_numeric_types(X) or all(column.is_numeric() for column in _columns.columns_of(X)))


def read_numbers(estimator: BaseEstimator, X: MatrixLike, y: ArrayLike, weights: ArrayLike | None) -> Rows:
    x, checked = _data.check_training(estimator, X, y)
    rows = Rows(x, checked, _data.row_weights("sample_weight", weights, x.shape[0]))
    if _data.is_frame(X) and list(X.columns) != list(range(x.shape[1])):
        rows.table = TrainingTable.of(X, x, y)
        if rows.table.named:
            rows.flags["names"] = _table.clean_names(rows.table.names)
    return rows


def read_table(X: MatrixLike, y: ArrayLike, weights: ArrayLike | None, reading: Document) -> Rows:
    columns = _columns.columns_of(X)
    labels = [column.label for column in columns]
    named = all(isinstance(label, str) for label in labels)
    if labels == list(range(len(labels))):
        for j, column in enumerate(columns):
            column.label = f"x{j + 1}"
    # The reader knows a first column without a name by its number.
    keys = [name or "1" for name in _table.clean_names(column.label for column in columns)]
    ignored = find("ignore", reading.get("ignore", ()), labels, keys)
    categorical = find("categorical", reading.get("categorical", ()), labels, keys)
    categorical += [key for key, column in zip(keys, columns, strict=True) if column.kind == "category"]
    flags = reading | {"ignore": ignored, "categorical": [key for key in categorical if key not in ignored]}
    rows, encoding = encode_rows(columns, _columns.row_count(X), y, weights, flags)
    rows.table = EncodedTable([str(column.label) for column in columns], named, encoding.schema, encoding.notes)
    rows.flags = {
        "names": encoding.names,
        "schema": encoding.schema,
        "dropped": np.flatnonzero(~encoding.kept).tolist(),
    }
    return rows


def listed(columns: Columns | None) -> list[str | int]:
    if columns is None:
        return []
    return list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]


def find(option: str, wanted: Columns, labels: list[object], keys: list[str]) -> list[str]:
    """The keys of columns that are given by label, by name, or else by position from 0."""
    places = {name: j for names in (range(len(keys)), keys, labels) for j, name in enumerate(names)}
    found = []
    for column in listed(wanted):
        if not isinstance(column, str | Integral) or isinstance(column, bool) or column not in places:
            raise ValueError(f"{option} has {column!r}, which is neither the label nor the position of a column of X")
        found.append(keys[places[column]])
    return found


def encode_rows(
    columns: list[Column], count: int, y: ArrayLike, weights: ArrayLike | None, flags: Document
) -> tuple[Rows, Encoding]:
    """The response and the weights join the table, since a gap in them costs the row."""
    if y is None:
        raise ValueError("a fit requires y to be passed, but the target y is None")
    response = _data.reals("y", column_or_1d(np.asarray(y), warn=True), count, "rows")
    checked = _data.row_weights("sample_weight", weights, count)
    names = _table.clean_names([*(column.label for column in columns), _table.name_of(y) or "y", "sample_weight"])
    flags = flags | {"response": names[-2]}
    columns = [*columns, ArrayColumn(names[-2], response)]
    if checked is not None:
        flags["weights"] = names[-1]
        columns.append(ArrayColumn(names[-1], checked))
    encoding = _table.encode(columns, count, flags)
    assert encoding.x is not None  # only rows to predict may all be left out
    kept = encoding.kept
    rows = Rows(encoding.x, response[kept], None if checked is None else checked[kept], None if kept.all() else kept)
    return rows, encoding

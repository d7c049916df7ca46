"""Tables with text, categories and gaps, which the command's own reader turns into matrices."""

import ctypes
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, Self, TypeGuard, cast

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _abi
from ._call import call, monitored
from ._columns import Column, are_numbers, columns_of
from ._data import Checked, Frame, Loan, MatrixLike, is_frame, is_gap
from ._model import Document, Floats, Model

CONTEXT = "in X, read as the command reads a table (rows and columns count from 1)"
UNREADABLE = {"dates": b"holds dates or times", "nested": b"holds neither numbers nor text"}


def clean_names(labels: Iterable[object]) -> list[str]:
    """What the command calls columns with these labels."""
    header = json.dumps(list(map(str, labels))).encode()
    names: list[str] = json.loads(call("private_column_names", header).report)
    return names


@dataclass(eq=False)
class TrainingTable:
    """What the command needs to match a file's columns to those of a DataFrame of numbers that was fitted."""

    names: list[str]
    means: Floats
    response: str | None
    named: bool = True  # the labels were strings, as scikit-learn's feature names must be

    @classmethod
    def of(cls, frame: Frame, x: Checked, y: object) -> Self:
        means = np.asarray(x.mean(axis=0, dtype=np.float64)).ravel()
        labels = list(frame.columns)
        return cls(list(map(str, labels)), means, name_of(y), all(isinstance(label, str) for label in labels))

    def schema(self) -> Document:
        width = len(self.names)
        *names, response = clean_names([*self.names, self.response or "y"])
        columns = [{"name": name, "field": j + 1, "means": [self.means[j]]} for j, name in enumerate(names)]
        schema = {"width": width, "columns": columns, "fields": width}
        if self.response is not None and self.response not in self.names:
            schema |= {"fields": width + 1, "response": response, "response_field": width + 1}
        return schema


@dataclass(eq=False)
class EncodedTable:
    """What is kept of a table that went through the reader."""

    names: list[str]  # of all its columns, as they were given
    named: bool
    document: Document
    notes: list[str]

    def schema(self) -> Document:
        return self.document


def name_of(y: object) -> str | None:
    name = getattr(y, "name", None)
    return name if isinstance(name, str) and name.strip() else None


def is_plain(schema: Document) -> bool:
    """Whether a table's predictors are the model's inputs as they stand, with no category and no rule for gaps."""
    only_numbers = all(column.keys() <= {"name", "field", "means"} for column in schema["columns"])
    return only_numbers and not any(schema.get(rule) for rule in ("impute", "keep_gaps", "na"))


def has_names(X: MatrixLike, names: list[str]) -> TypeGuard[Frame]:
    """Whether X is matched to a model's columns by name. Labels such as 2023 are names if the model has them."""
    if not is_frame(X):
        return False
    labels = list(X.columns)
    if labels == list(range(len(labels))):  # pandas' labels for columns that were given none
        return set(names).issubset(map(str, labels))
    return any(isinstance(label, str) for label in labels) or not set(names).isdisjoint(map(str, labels))


def new_columns(X: MatrixLike, names: list[str]) -> list[Column]:
    """The columns of rows for a model of a table. Without names of their own, they take that table's."""
    columns = [] if scipy.sparse.issparse(X) else columns_of(X)
    if has_names(X, names):
        if len({str(column.label) for column in columns}) < len(columns):
            raise ValueError("X has two columns of the same name")
        return columns
    if len(columns) != len(names):
        raise ValueError(
            f"the model was fitted on a table, so X must be a DataFrame, or a dense array of its {len(names)} "
            f"columns before any encoding: {', '.join(names[:10])}{', …' * (len(names) > 10)}"
        )
    return [replace(column, label=name) for column, name in zip(columns, names, strict=True)]


@dataclass
class Encoding:
    """A table as a matrix."""

    x: Checked | None  # None if no row can be predicted
    kept: NDArray[np.bool_]  # for each row of the table
    names: list[str]
    schema: Document
    notes: list[str]


def encode(columns: list[Column], rows: int, flags: Document, model: Model | None = None) -> Encoding:
    """Runs sqrtreg_read_table, whose options the flags are."""
    if any("\0" in str(column.label) for column in columns):
        raise ValueError("X has a name with a NUL character")
    levels: dict[str, list[str]] = {name: [] for name in flags.get("categorical", ())}
    numeric = set()
    for saved in flags.get("schema", {}).get("columns", ()):
        if "levels" in saved:
            levels[saved["name"]] = saved["levels"]
        else:
            numeric.add(saved["name"])
    loan = Loan()
    described = [
        describe(column, levels.get(name), name in numeric, loan)
        for column, name in zip(columns, clean_names(column.label for column in columns), strict=True)
    ]
    table = _abi.Table(rows, (_abi.Column * len(described))(*described), len(described), json.dumps(flags).encode())
    if model is not None:
        table.model = ctypes.pointer(model.to_c())
    matrix = _abi.Matrix()
    with monitored(table):
        try:
            answer = call("read_table", table, matrix, owner=matrix)
        except ValueError as error:
            error.args = (f"{CONTEXT}: {error}",)
            raise
    report = json.loads(answer.report)
    kept = np.ones(rows, dtype=bool)
    kept[report["dropped"]] = False
    return Encoding(borrow(matrix), kept, report["names"], report["schema"], report["notes"])


def describe(column: Column, levels: list[str] | None, numeric: bool, loan: Loan) -> _abi.Column:
    """`levels` are those known so far, if the column is to be a category. A model has a `numeric` one as numbers."""
    name, kind = str(column.label).encode(errors="replace"), column.kind
    if kind == "nested" or (kind == "dates" and levels is None):
        return _abi.Column(name, skip=UNREADABLE[kind])
    if levels is None and (kind == "numbers" or (kind == "truths" and numeric)):
        return _abi.Column(name, loan.array(column.numbers()))
    try:
        codes, values = column.factors()
    except TypeError:  # lists cannot be hashed
        return _abi.Column(name, skip=UNREADABLE["nested"])
    if levels is None and are_numbers(values):
        return _abi.Column(name, loan.array(np.array([*values, np.nan], dtype=np.float64)[codes]))
    texts = list(spell(values, levels or [], column.label))
    if any("\0" in text for text in texts):
        raise ValueError(f"column {column.label!r} of X holds text with a NUL character")
    return _abi.Column(name, loan.array(codes.astype(np.int32)), json.dumps(texts).encode())


def spell(values: list[object], levels: list[str], label: object) -> Iterator[str]:
    """Writes values as text. pandas may have read the level 007 as 7.0, or TRUE as True, so levels match by value."""
    by_value: dict[object, list[str]] = {}
    for level in levels:
        by_value.setdefault(value_of(level), []).append(level)
    for value in values:
        if isinstance(value, str):
            yield value
        elif is_gap(value):
            yield ""
        elif isinstance(value, Real | np.bool_):
            # The fewest digits of its own type, so that 0.3 is one level in float32 and in float64.
            exact = isinstance(value, Integral | np.bool_)
            text = str(value) if exact else np.format_float_positional(cast(float, value), trim="-")
            spellings = by_value.get(value_of(text), [text])
            if len(spellings) > 1:
                raise ValueError(f"{text} in column {label!r} of X may be any of {spellings}: give it as text")
            yield spellings[0]
        elif levels and set(levels).isdisjoint(map(str, values)):  # such as dates that were written otherwise
            raise ValueError(f"column {label!r} of X holds {value!r}: give its levels as text")
        else:
            yield str(value)


def value_of(level: str) -> float | str:
    for parse in (int, float):
        try:
            return parse(level)
        except ValueError:
            continue
    return {"false": 0, "true": 1}.get(level.lower(), level)


def are_gaps(values: Floats, na: Iterable[str]) -> NDArray[np.bool_]:
    """Finds NaN, and the numbers that are codes for a gap."""
    codes = [code for code in map(value_of, na) if not isinstance(code, str)]
    return np.isnan(values) | np.isin(values, codes)


def borrow(matrix: _abi.Matrix) -> Checked | None:
    """The library's matrix, uncopied. Its memory is freed with the last array that reads it."""

    def array(lent: _abi.Array) -> NDArray[Any]:
        dtype = next(dtype for dtype, code in _abi.TYPES.items() if code == lent.type)
        if lent.length == 0:
            return np.empty(0, dtype)
        memory = (ctypes.c_char * (lent.length * dtype.itemsize)).from_address(lent.data)
        vars(memory)["owner"] = matrix
        return np.frombuffer(memoryview(memory), dtype)

    shape = matrix.rows, matrix.columns
    if matrix.rows == 0:
        return None
    if matrix.layout != _abi.CSC:
        return array(matrix.values).reshape(shape, order="C" if matrix.layout == _abi.ROW_MAJOR else "F")
    # SciPy gives both index arrays one type, and only 32-bit indices are read in place.
    starts: NDArray[np.integer] = array(matrix.starts).astype(np.int32 if matrix.values.length < 2**31 else np.int64)
    return scipy.sparse.csc_array((array(matrix.values), array(matrix.indices), starts), shape=shape)

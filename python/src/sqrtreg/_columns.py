"""The columns of a pandas or polars table, or of an array, behind one interface."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._data import is_gap
from ._model import Floats

# A column of "objects" may hold anything, and one of the last two kinds gives no predictor unless it is told to.
Kind = Literal["numbers", "truths", "category", "objects", "dates", "nested"]
# The position of each row's value among the different values, with -1 for a gap; and those values.
Factors = tuple[NDArray[np.integer], list[object]]


@dataclass
class Column(ABC):
    label: object
    cells: Any  # neither pandas nor polars need be installed

    @property
    @abstractmethod
    def kind(self) -> Kind: ...

    @abstractmethod
    def numbers(self) -> Floats:
        """Has NaN for a gap. Raises ValueError or TypeError if the cells are no numbers."""

    @abstractmethod
    def factors(self) -> Factors: ...

    def is_numeric(self) -> bool:
        """Whether scikit-learn would take it as it is, and rightly so."""
        if self.kind != "objects":
            return self.kind in ("numbers", "truths")
        try:
            np.asarray(self.cells[:1], dtype=np.float64)  # most text fails at once
            np.asarray(self.cells, dtype=np.float64)
        except (TypeError, ValueError):
            return False
        return True


NUMPY_KINDS: dict[str, Kind] = {"b": "truths", "M": "dates", "m": "dates", "c": "nested"}
NUMPY_KINDS |= dict.fromkeys("iuf", "numbers")


class ArrayColumn(Column):
    @property
    def kind(self) -> Kind:
        return NUMPY_KINDS.get(self.cells.dtype.kind, "objects")

    def numbers(self) -> Floats:
        return np.asarray(self.cells, dtype=np.float64)

    def factors(self) -> Factors:
        places: dict[object, int] = {}
        codes = [-1 if is_gap(cell) else places.setdefault(cell, len(places)) for cell in self.cells]
        return np.array(codes, dtype=np.int32), list(places)


class PandasColumn(Column):
    @property
    def kind(self) -> Kind:
        dtype = self.cells.dtype
        if dtype.name.startswith(("category", "dictionary")):  # the second is Arrow's
            return "category"
        if dtype.name.startswith(("list", "large_list", "fixed_size_list", "struct", "map")):
            return "nested"
        return "dates" if dtype.name.startswith("period") else NUMPY_KINDS.get(dtype.kind, "objects")

    def numbers(self) -> Floats:
        if isinstance(self.cells.dtype, np.dtype):
            return np.asarray(self.cells.to_numpy(), dtype=np.float64)
        return np.asarray(self.cells.to_numpy(dtype=np.float64, na_value=np.nan))

    def factors(self) -> Factors:
        codes, values = self.cells.array.factorize()
        return codes, list(values) if self.kind == "dates" else list(np.asarray(values))


class PolarsColumn(Column):
    @property
    def kind(self) -> Kind:
        dtype = self.cells.dtype
        if dtype.is_numeric():
            return "numbers"
        if dtype.is_temporal():
            return "dates"
        kinds: dict[str, Kind] = {"Boolean": "truths", "Categorical": "category", "Enum": "category"}
        kinds |= dict.fromkeys(("String", "Null"), "objects")
        return kinds.get(type(dtype).__name__, "nested")

    def numbers(self) -> Floats:
        return np.asarray(self.cells.cast(float).to_numpy())

    def factors(self) -> Factors:
        cells = self.cells.cast(str) if self.kind in ("category", "objects") else self.cells
        values = cells.drop_nulls().unique(maintain_order=True)
        if values.is_empty():
            return np.full(len(cells), -1), []
        codes = cells.replace_strict(values, np.arange(len(values)), default=-1).to_numpy()
        return codes, list(values.to_numpy()) if self.kind == "numbers" else values.to_list()


def has_numeric_types(X: Any) -> bool:
    """A quick test of a frame, which spares a wide one the making of its columns."""
    if hasattr(X, "iloc"):
        return all(dtype.kind in "biuf" for dtype in set(X.dtypes))
    return all(dtype.is_numeric() for dtype in set(X.dtypes))


def columns_of(X: Any) -> list[Column]:
    """Those of a frame, or of a dense array, whose labels are their positions."""
    if hasattr(X, "iloc") and X.ndim == 2:
        return [PandasColumn(label, cells) for label, cells in X.items()]
    if hasattr(X, "get_columns"):
        return [PolarsColumn(cells.name, cells) for cells in X.get_columns()]
    if scipy.sparse.issparse(X):
        raise ValueError("a table must be a DataFrame or a dense array, and X is sparse")
    cells = np.asarray(X) if isinstance(X, np.ndarray) else np.asarray(X, dtype=object)
    if cells.ndim != 2:
        raise ValueError(f"X must have two dimensions; its shape is {cells.shape}")
    return [ArrayColumn(j, column) for j, column in enumerate(cells.T)]


def row_count(X: Any) -> int:
    return int(X.shape[0]) if hasattr(X, "shape") else len(np.asarray(X, dtype=object))


def are_numbers(values: list[object]) -> bool:
    return all(isinstance(value, Real) and not isinstance(value, bool) for value in values)

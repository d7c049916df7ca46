"""Checks the caller's arrays, and lends them to the library."""

import warnings
from collections.abc import Iterable
from itertools import zip_longest
from numbers import Real
from typing import Any, Protocol, TypeGuard

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_array, check_X_y, validate_data

from . import _abi
from ._model import Floats


class Frame(Protocol):
    """A DataFrame of pandas or polars."""

    @property
    def columns(self) -> Iterable[object]: ...
    @columns.setter
    def columns(self, labels: Any) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, key: Any, /) -> Any: ...


MatrixLike = ArrayLike | Frame | scipy.sparse.sparray | scipy.sparse.spmatrix
Compressed = scipy.sparse.csc_array | scipy.sparse.csr_array | scipy.sparse.csc_matrix | scipy.sparse.csr_matrix
Checked = NDArray[np.float64 | np.float32] | Compressed

# What scikit-learn's checks may let through uncopied. The library finds values that are not finite in a pass
# that it makes anyway.
ACCEPTED = {"accept_sparse": ("csc", "csr"), "dtype": (np.float64, np.float32), "ensure_all_finite": False}


def is_frame(X: object) -> TypeGuard[Frame]:
    return hasattr(X, "columns") and (hasattr(X, "iloc") or hasattr(X, "get_columns"))


def has_sparse_columns(X: Any) -> bool:
    return is_frame(X) and any(hasattr(dtype, "fill_value") for dtype in set(getattr(X, "dtypes", ())))


def from_sparse_columns(frame: Any) -> Compressed:
    """Takes pandas' sparse columns of any type, beside dense ones."""
    rows, values = [], []
    for _, column in frame.items():
        fill = getattr(column.dtype, "fill_value", None)
        if isinstance(fill, Real | np.bool_) and fill == 0:
            rows.append(column.array.sp_index.to_int_index().indices)
            values.append(column.array.sp_values)
        else:
            cells = column.to_numpy(dtype=np.float64, na_value=np.nan)
            rows.append(np.flatnonzero(cells).astype(np.int32))
            values.append(cells[rows[-1]])
    starts = np.cumsum([0, *map(len, rows)])
    parts = np.concatenate(values).astype(np.float64), np.concatenate(rows), starts
    return scipy.sparse.csc_array(parts, shape=frame.shape)


def is_ready(X: MatrixLike) -> TypeGuard[Checked]:
    """Whether scikit-learn's checks would pass X on as it is. They take longer than a small fit."""
    if not isinstance(X, Compressed | np.ndarray) or isinstance(X, np.matrix | np.ma.MaskedArray):
        return False
    return X.ndim == 2 and 0 not in X.shape and X.dtype in (np.float64, np.float32)


def check_training(estimator: BaseEstimator, X: MatrixLike, y: ArrayLike) -> tuple[Checked, ArrayLike]:
    """Also records the number and the names of the columns in the estimator."""
    if is_ready(X) and type(y) is np.ndarray and y.shape == X.shape[:1] and y.dtype.kind in "iuf":
        vars(estimator).pop("feature_names_in_", None)
        vars(estimator)["n_features_in_"] = X.shape[1]
        return X, y
    return check_rows(estimator, X, y, reset=True)


def check_rows(estimator: BaseEstimator, X: MatrixLike, y: ArrayLike, reset: bool) -> tuple[Checked, ArrayLike]:
    matrix = open_frame(estimator, X, reset)
    if matrix is None:
        x, y = validate_data(estimator, X, y, reset=reset, y_numeric=True, **ACCEPTED)
    else:
        x, y = check_X_y(matrix, y, y_numeric=True, **ACCEPTED)
    return x, y


def check_new(estimator: BaseEstimator, X: MatrixLike) -> Checked:
    """Also compares the columns with those recorded."""
    seen = vars(estimator)
    if is_ready(X) and "feature_names_in_" not in seen and X.shape[1] == seen["n_features_in_"]:
        return X
    matrix = open_frame(estimator, X, reset=False)
    x: Checked = validate_data(estimator, X, reset=False, **ACCEPTED) if matrix is None else matrix
    return x


def open_frame(estimator: BaseEstimator, X: Any, reset: bool) -> Checked | None:
    """Records or compares the names of a frame that scikit-learn mishandles, and returns its matrix; or else None.

    It fails on sparse columns of truth values, and its older versions do not see the names of a newer polars.
    """
    if has_sparse_columns(X):
        return from_sparse_columns(validate_data(estimator, X, reset=reset, skip_check_array=True))
    if not hasattr(X, "get_columns"):
        return None
    if reset:
        vars(estimator).update(feature_names_in_=np.array(X.columns, dtype=object), n_features_in_=X.width)
    fitted = list(vars(estimator).get("feature_names_in_", X.columns))
    if fitted != X.columns:
        known, given = next(pair for pair in zip_longest(fitted, X.columns) if pair[0] != pair[1])
        raise ValueError(f"X must have the feature names of the fit, in the same order: it has {given!r} for {known!r}")
    x: Checked = check_array(X, **ACCEPTED)
    return x


def reals(name: str, values: ArrayLike, count: int | None = None, of: str = "") -> Floats:
    array = np.asarray(values)
    try:
        if array.dtype.kind not in "biufO":
            raise TypeError
        if array.dtype.kind == "O":
            array = np.where(np.vectorize(is_gap, otypes=[bool])(array), np.nan, array)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold real numbers") from None
    check_shape(name, array.shape, count, of)
    return array


def check_shape(name: str, shape: tuple[int, ...], count: int | None, of: str) -> None:
    if count is None and len(shape) != 1:
        raise ValueError(f"{name} must have one dimension; its shape is {shape}")
    if count is not None and shape != (count,):
        raise ValueError(f"{name} must have one value for each of the {count} {of}; its shape is {shape}")


def row_weights(name: str, values: ArrayLike | None, rows: int) -> Floats | None:
    if values is None:
        return None
    weights = reals(name, np.full(rows, values) if np.isscalar(values) else values, rows, "rows")
    if not (weights.min() >= 0 and weights.max() < np.inf):
        raise ValueError(f"{name} must be finite and not negative")
    if not weights.any():
        raise ValueError(f"{name} is zero for every row")
    return weights


def warn_of_counts(weights: Floats) -> None:
    warnings.warn(
        f"sample_weight counts rows, so these {np.count_nonzero(weights)} rows are taken for {weights.sum():.6g}. "
        "If the weights are only relative, as a survey's are, pass count_weights=False.",
        stacklevel=5,
    )


def is_gap(value: object) -> bool:
    if isinstance(value, Real):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")  # pandas need not be installed


def labels(
    name: str, values: ArrayLike | None, count: int, of: str, kept: NDArray[np.bool_] | None = None
) -> NDArray[np.int64] | None:
    """Numbers labels of any kind as they first appear, which is how the command does it."""
    if values is None:
        return None
    array = np.asarray(values) if hasattr(values, "dtype") else None
    if array is None or array.dtype.kind not in "iu":
        array = np.asarray(values, dtype=object)
    check_shape(name, array.shape, count, of)
    if kept is not None:
        array = array[kept]
    if array.dtype != object:
        _, first, places = np.unique(array, return_index=True, return_inverse=True)
        return np.argsort(np.argsort(first))[places].astype(np.int64, copy=False)
    numbers: dict[object, int] = {}
    numbered = np.array([numbers.setdefault(label, len(numbers)) for label in array.tolist()], dtype=np.int64)
    if any(map(is_gap, numbers)):
        raise ValueError(f"{name} has a missing label")
    return numbered


def row_numbers(values: ArrayLike, rows: int) -> NDArray[np.int64]:
    """One side of a split. As in scikit-learn, it may be a mask."""
    array = np.asarray(values)
    if array.dtype == bool and array.shape == (rows,):
        return np.flatnonzero(array)
    if array.ndim != 1 or array.size == 0 or array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= rows:
        raise ValueError(f"each split of cv must be two lists, not empty, of row numbers from 0 to {rows - 1}")
    return array.astype(np.int64, copy=False)


class Loan:
    """Describes arrays to the library, and keeps them alive for as long as it lives."""

    def __init__(self) -> None:
        self._held: list[NDArray[np.generic]] = []

    def array(self, values: NDArray[np.generic] | None) -> _abi.Array:
        if values is None:
            return _abi.Array()
        if not (values.flags.forc and values.flags.aligned):
            values = values.copy()
        self._held.append(values)
        return _abi.Array(values.ctypes.data, values.size, _abi.TYPES[values.dtype])

    def matrix(self, x: Checked) -> _abi.Matrix:
        if isinstance(x, np.ndarray):
            if not (x.flags.forc and x.flags.aligned):
                x = x.copy(order="K")
            return _abi.Matrix(_abi.ROW_MAJOR if x.flags.c_contiguous else _abi.COLUMN_MAJOR, *x.shape, self.array(x))
        indices, starts = (a if a.dtype == np.int32 else a.astype(np.int64, copy=False) for a in (x.indices, x.indptr))
        used = slice(x.nnz)  # SciPy allows spare room at the end
        arrays = self.array(x.data[used]), self.array(indices[used]), self.array(starts)
        return _abi.Matrix(_abi.CSC if x.format == "csc" else _abi.CSR, *x.shape, *arrays)

    def rows(self, x: Checked, y: ArrayLike, weights: Floats | None) -> _abi.Rows:
        return _abi.Rows(self.matrix(x), self.array(reals("y", y, x.shape[0], "rows")), self.array(weights))

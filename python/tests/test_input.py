"""Every form of X gives the same fit, or a clear error."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from sqrtreg import SqrtRegressor, SqrtRegressorCV, path


def read_only(X):
    X = X.copy()
    X.flags.writeable = False
    return X


def unaligned(X):
    return np.frombuffer(b"." + X.tobytes(), offset=1).reshape(X.shape)


def wide_indices(X):
    X.indices, X.indptr = X.indices.astype(np.int64), X.indptr.astype(np.int64)
    return X


def shuffled_halves(X):
    """Stores each entry as two halves, with the indices of a row or column in random order."""
    X = type(X)((np.repeat(X.data / 2, 2), np.repeat(X.indices, 2), 2 * X.indptr), shape=X.shape)
    line = np.repeat(np.arange(len(X.indptr) - 1), np.diff(X.indptr))
    order = np.lexsort((np.random.default_rng(0).random(X.nnz), line))
    X.data, X.indices = X.data[order], X.indices[order]
    return X


def spare_room(X):
    X.data, X.indices = np.append(X.data, np.nan), np.append(X.indices, -1)
    return X


FORMS = {
    "fortran": np.asfortranarray,
    "float32": lambda X: X.astype(np.float32),
    "float32 fortran": lambda X: X.astype(np.float32, order="F"),
    "float16": lambda X: X.astype(np.float16),
    "integer": lambda X: X.astype(np.int8),
    "big-endian": lambda X: X.astype(">f8"),
    "strided": lambda X: X.repeat(2, axis=0).repeat(3, axis=1)[::2, ::3],
    "strided fortran": lambda X: np.asfortranarray(X.repeat(2, axis=0))[::2],
    "reversed": lambda X: X[::-1, ::-1].copy()[::-1, ::-1],
    "read-only": read_only,
    "unaligned": unaligned,
    "lists": np.ndarray.tolist,
    "pandas": lambda X: pd.DataFrame(X).add_prefix("c").astype({"c0": "Int64", "c1": np.float32}),
    "polars": pl.DataFrame,
    "csc": sp.csc_array,
    "csr": sp.csr_matrix,
    "coo": sp.coo_array,
    "lil": sp.lil_array,
    "csc float32": lambda X: sp.csc_array(X, dtype=np.float32),
    "csr integer": lambda X: sp.csr_array(X, dtype=np.int64),
    "csc 64-bit": lambda X: wide_indices(sp.csc_array(X)),
    "csr 64-bit": lambda X: wide_indices(sp.csr_array(X)),
    "csc unsorted and repeated": lambda X: shuffled_halves(sp.csc_array(X)),
    "csr unsorted and repeated": lambda X: shuffled_halves(sp.csr_array(X)),
    "csc with spare room": lambda X: spare_room(sp.csc_array(X)),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_x(form, data):
    X, y = np.round(data[0]), data[1]  # exact in every type
    expected = SqrtRegressor(tol=1e-9).fit(X, y)
    fitted = SqrtRegressor(tol=1e-9).fit(FORMS[form](X), y)
    assert np.count_nonzero(expected.coef_) == 3
    assert_allclose(fitted.coef_, expected.coef_, rtol=1e-7)
    assert_allclose(fitted.predict(FORMS[form](X)), X @ fitted.coef_ + fitted.intercept_, atol=1e-12)


@pytest.mark.parametrize("form", [lambda v: v.repeat(2)[::2], lambda v: v.astype(">i4"), pd.Series, pl.Series, list])
def test_forms_of_y_and_weights(form, data):
    X, y, weights = data[0], np.round(data[1]), 1.0 + np.arange(80) % 3
    assert_allclose(SqrtRegressor().fit(X, form(y), form(weights)).coef_, SqrtRegressor().fit(X, y, weights).coef_)


def test_an_array_replaces_the_names_of_a_frame(data):
    fitted = SqrtRegressor().fit(pd.DataFrame(data[0]).add_prefix("c"), data[1]).fit(data[0][:, :4], data[1])
    assert (hasattr(fitted, "feature_names_in_"), fitted.n_features_in_) == (False, 4)
    assert list(fitted.selected_) == ["x1", "x4"]


def test_the_optimality_conditions_hold(data):
    X, y = data
    fitted = SqrtRegressor(lam=2, standardize=False, tol=1e-10).fit(X, y)
    residual = y - X @ fitted.coef_ - fitted.intercept_
    pull, active = X.T @ residual / np.linalg.norm(residual), fitted.coef_ != 0
    assert_allclose(pull[active], 2 * np.sign(fitted.coef_[active]), rtol=1e-6)
    assert np.abs(pull[~active]).max() <= 2
    assert residual.sum() == pytest.approx(0, abs=1e-9)
    assert fitted.sigma_ == pytest.approx(np.sqrt(np.mean(residual**2)))
    assert (fitted.status_, fitted.gap_ <= 1e-10, np.isnan(fitted.stationarity_)) == ("converged", True, True)


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_names(frame, data):
    X = frame({name: data[0][:, j] for j, name in enumerate(["größe", "b", "c", "d"])})
    y = X["größe"] * X["d"] + 0.1 * data[0][:, 5]
    fitted = SqrtRegressor(degree=2).fit(X, y)
    assert fitted.feature_names_in_.tolist() == ["größe", "b", "c", "d"]
    assert (list(fitted.selected_), fitted.coef_.shape) == (["größe*d"], (15,))
    with pytest.raises(ValueError, match="same order"):
        fitted.predict(X[["b", "größe", "c", "d"]])


@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, np.float32, sp.csc_array, sp.csr_array])
@pytest.mark.parametrize(("value", "word"), [(np.nan, "NaN"), (np.inf, "inf"), (-np.inf, "-inf")])
def test_values_that_are_not_finite(form, value, word, data):
    X, y = data
    fitted = SqrtRegressor().fit(X, y)
    X[5, 2] = value
    for call in (SqrtRegressor().fit, SqrtRegressorCV().fit, path, lambda X, _: fitted.predict(X)):
        with pytest.raises(ValueError, match=rf"X\[5, 2\] is {word}"):
            call(form(X), y)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array])
@pytest.mark.parametrize(("shape", "message"), [((0, 3), "0 sample"), ((3, 0), "0 feature")])
def test_empty(form, shape, message):
    with pytest.raises(ValueError, match=message):
        SqrtRegressor().fit(form(np.empty(shape)), np.ones(shape[0]))


def test_a_sparse_matrix_without_entries():
    fitted = SqrtRegressor().fit(sp.csc_array((4, 3)), [1, 2, 3, 6])
    assert (fitted.selected_, fitted.intercept_) == ({}, 3)


@pytest.mark.parametrize("form", [sp.csc_array, sp.csr_array])
@pytest.mark.parametrize("index", [-1, 80, 2**32])
def test_a_sparse_index_out_of_range(form, index, data):
    X = wide_indices(form(data[0]))
    X.indices[0] = index
    with pytest.raises(ValueError, match=f"(index|is) {index}"):
        SqrtRegressor().fit(X, data[1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sample_weight": np.ones(79)}, "sample_weight must have one value for each of the 80 rows"),
        ({"sample_weight": -np.ones(80)}, "sample_weight must be finite and not negative"),
        ({"sample_weight": np.full(80, np.nan)}, "sample_weight must be finite and not negative"),
        ({"sample_weight": ["a"] * 80}, "sample_weight must hold real numbers"),
        ({"groups": [1, 2]}, "groups must have one value for each of the 80 rows"),
        ({"groups": pd.array([1, None] * 40)}, "groups has a missing label"),
        ({"cluster": [1.0, np.nan] * 40}, "cluster has a missing label"),
        ({"validation": np.ones((2, 12))}, r"validation must be \(X, y\)"),
        ({"validation": (np.ones((2, 11)), [1, 2])}, "X has 11 features"),
    ],
)
def test_bad_arguments_of_fit(arguments, message, data):
    with pytest.raises(ValueError, match=message):
        SqrtRegressorCV().fit(*data, **arguments)

"""A two-dimensional y gives what a fit of each of its columns gives."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import r2_score

from sqrtreg import SqrtRegressor, SqrtRegressorCV, load, path


@pytest.fixture
def many(data):
    X, y = data
    return X, np.column_stack([y, 100 * X[:, 1] + y, np.random.default_rng(0).normal(size=80)])


@pytest.mark.parametrize("form", [np.asarray, np.float32, sp.csr_array])
@pytest.mark.parametrize(
    "estimator", [SqrtRegressor(tol=1e-9), SqrtRegressor(tol=1e-9, degree=2), SqrtRegressorCV(tol=1e-9, cv=4)], ids=repr
)
def test_each_response_gets_its_own_model(estimator, form, many):
    X, Y, weights = form(many[0]), many[1], 1 + np.arange(80) % 2
    fitted = pickle.loads(pickle.dumps(clone(estimator).fit(X, Y, weights)))
    alone = [clone(estimator).fit(X, y, weights) for y in Y.T]
    for name in ("coef_", "intercept_", "lambda_", "sigma_"):
        assert_allclose(getattr(fitted, name), [getattr(one, name) for one in alone], rtol=1e-5, atol=1e-6)
    assert fitted.status_ == ["converged"] * 3
    assert_allclose(fitted.predict(X).T, [one.predict(X) for one in alone], atol=1e-4)
    assert_allclose(fitted.predict(X).T, [one.predict(X) for one in fitted.estimators_], atol=1e-10)
    assert "3 responses" in fitted.summary()

    assert fitted.fit(X, Y[:, 0]).coef_.ndim == 1
    assert not hasattr(fitted, "estimators_")


def test_each_response_has_its_curve_and_its_intervals(many):
    X, Y = many
    fitted = SqrtRegressorCV(cv=4).fit(X, Y)
    for k, one in enumerate(fitted.estimators_):
        assert_array_equal(fitted.mse_[k], one.mse_)
        assert one.mse_.min() == pytest.approx(SqrtRegressorCV(cv=4).fit(X, Y[:, k]).mse_.min(), rel=1e-4)
        assert_allclose(fitted.predict(X, interval=0.8)[:, k], one.predict(X, interval=0.8), atol=1e-10)


def test_a_table_with_gaps_in_its_responses(many, command):
    X = pd.DataFrame(many[0][:, :4], columns=list("abcd")).assign(zone=np.array(list("pqrs"))[np.arange(80) % 4])
    Y = pd.DataFrame(many[1][:, :2], columns=["price", "rent"])
    Y.loc[3, "price"], Y.loc[8, "rent"] = np.nan, -200
    whole = ~X.index.isin([3, 8])
    fitted = SqrtRegressor(missing="mean", na=-200).fit(X, Y)
    assert_allclose(fitted.coef_, SqrtRegressor().fit(X[whole], Y[whole]).coef_)
    assert fitted.score(X, Y) == pytest.approx(r2_score(Y[whole], fitted.predict(X[whole])))

    fitted.estimators_[1].save("rent.json")
    X.join(Y)[whole].to_csv("rows.csv", index=False)
    assert command("predict", "rent.json", "rows.csv")["r2"] == pytest.approx(fitted.details_[1]["r2"])
    assert_allclose(load("rent.json").predict(X), fitted.predict(X)[:, 1])


def test_what_is_for_one_response_says_so(many, tmp_path):
    X, Y = many
    fitted = SqrtRegressorCV(cv=3).fit(X, Y)
    for call, message in [
        (lambda: fitted.save(tmp_path / "model.json"), r"estimators_\[k\].save"),
        (fitted.plot, r"estimators_\[k\].plot"),
        (lambda: SqrtRegressorCV().fit(X, Y, validation=(X, Y)), "one response"),
        (lambda: SqrtRegressor().fit(X, Y[1:]), "79"),
        (lambda: SqrtRegressor().fit(X, Y * [1, 1, np.nan]), "NaN"),
        (lambda: SqrtRegressor().fit(X, Y * [1, 1, np.inf]), "inf"),
        (lambda: path(X, Y), "1d array"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_timeout_never_leaves_responses_out_in_silence(data):
    estimator = SqrtRegressor(timeout=1e-12)
    with pytest.warns(ConvergenceWarning), pytest.raises(TimeoutError, match="of the 500 responses"):
        estimator.fit(data[0], np.tile(data[1], (500, 1)).T)
    assert not hasattr(estimator, "coef_")

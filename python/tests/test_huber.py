"""The Huber loss."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sqrtreg import SqrtRegressor, SqrtRegressorCV, load


def test_a_wild_row_is_named_as_it_was_given_and_does_not_move_the_fit(data, tmp_path):
    X, y = data
    y[[2, 5]], y[40] = np.nan, 1e4
    fitted = SqrtRegressor(loss="huber", huber_k=2, lambda_c=0.3, missing="drop").fit(X, y)
    assert_allclose(fitted.coef_[[0, 3, 7]], [3, -2, 1.5], atol=0.3)
    assert fitted.outliers_[0] == 40
    assert "the worst at 40" in fitted.summary()
    fitted.save(tmp_path / "model.json")
    loaded = load(tmp_path / "model.json")
    assert (loaded.loss, loaded.huber_k, loaded.outliers_) == ("huber", 2, fitted.outliers_)


def test_its_k_under_another_loss_only_warns(data):
    with pytest.warns(UserWarning, match="huber_k has no effect"):
        assert SqrtRegressor(huber_k=2).fit(*data).outliers_ == []


def test_cross_validation_names_its_measure(data):
    X, y = data
    y[40] = 1e4
    fitted = SqrtRegressorCV(loss="huber").fit(X, y)
    assert "winsorised MSE" in fitted.summary()
    assert fitted.mse_.min() < 10


def test_without_a_penalty_it_is_scikit_learns_huber_regressor(data):
    linear_model = pytest.importorskip("sklearn.linear_model")
    X, y = data[0][:, :10], data[1]
    y[40] = 100
    ours = SqrtRegressor(loss="huber", lam=0).fit(X, y)
    theirs = linear_model.HuberRegressor(epsilon=1.6, alpha=0, tol=1e-9, max_iter=1000).fit(X, y)
    assert_allclose([*ours.coef_, ours.intercept_], [*theirs.coef_, theirs.intercept_], atol=1e-4)

"""Prediction intervals, and splits in the order of the rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import KFold, TimeSeriesSplit, cross_val_predict
from sklearn.pipeline import make_pipeline

from sqrtreg import SqrtRegressor, SqrtRegressorCV, load


def test_the_half_width_is_a_rank_of_the_held_out_errors(data):
    X, y = data
    fitted = SqrtRegressorCV(cv=KFold(4), lambdas=[1.0], tol=1e-10).fit(X, y)
    errors = np.sort(np.abs(cross_val_predict(SqrtRegressor(lam=1.0, tol=1e-10), X, y, cv=KFold(4)) - y))
    prediction, lower, upper = fitted.predict(X, interval=0.9).T
    assert_array_equal(prediction, fitted.predict(X))
    assert_allclose([prediction - lower, upper - prediction], errors[72], rtol=1e-6)  # ⌈0.9·81⌉ = 73


@pytest.mark.parametrize("estimator", [SqrtRegressor(calibrate=True), SqrtRegressorCV()], ids=repr)
def test_intervals_are_the_commands_and_outlast_a_file(estimator, data, command):
    X, y = data
    intervals = make_pipeline(estimator).fit(X, y).predict(X, interval=0.8)
    estimator.save("model.json")
    np.save("x.npy", X)
    expected = command("predict", "model.json", "x.npy", "--interval=0.8")
    assert_allclose(intervals.T, [expected[key] for key in ("predictions", "lower", "upper")])
    assert_array_equal(load("model.json").predict(X, interval=0.8), intervals)


@pytest.mark.parametrize(
    ("calibrate", "level", "message"), [(False, 0.9, "calibrate=True"), (True, 90, "interval"), (True, 0.999, "80")]
)
def test_an_interval_that_cannot_be_given_says_why(calibrate, level, message, data):
    with pytest.raises(ValueError, match=message):
        SqrtRegressor(calibrate=calibrate).fit(*data).predict(data[0], interval=level)


def test_forward_is_scikit_learns_time_series_split(data):
    ours, theirs = (SqrtRegressorCV(tol=1e-9, **how).fit(*data) for how in ({"forward": 3}, {"cv": TimeSeriesSplit(3)}))
    assert_allclose(ours.mse_, theirs.mse_, rtol=1e-6)

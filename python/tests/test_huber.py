"""The Huber loss."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sqrtreg import SqrtRegressor, load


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

"""What a release pickled opens whole. pickles/make.py made the files."""

import pickle
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone

from sqrtreg import load

pytestmark = pytest.mark.filterwarnings("ignore:in X, read as")


@pytest.fixture(params=["1e8ae4a"])
def saved(request):
    return pickle.loads((Path(__file__).parent / "pickles" / f"{request.param}.pickle").read_bytes())


def input_of(saved, name):
    X = saved["inputs"][name]
    return pd.DataFrame(X) if isinstance(X, dict) else X


@pytest.mark.parametrize("name", ["array", "frame", "cv", "loaded", "best"])
def test_an_estimator_predicts_saves_and_shows_itself(name, saved, tmp_path):
    model, X = saved["models"][name], input_of(saved, name)
    assert model.selected_ == saved["selected"][name] != {}
    model.save(tmp_path / "model.json")
    for opened in (model, load(tmp_path / "model.json")):
        assert_allclose(opened.predict(X), saved["predictions"][name], rtol=1e-13)
    assert next(iter(model.selected_)) in model.summary()


@pytest.mark.parametrize("name", ["array", "frame", "cv"])
def test_an_estimator_is_fitted_again(name, saved):
    X = input_of(saved, name)
    assert_allclose(clone(saved["models"][name]).fit(X, saved["y"]).predict(X), saved["predictions"][name], atol=1e-4)


def test_a_path_and_a_table_of_intervals(saved):
    path, inference = saved["path"], saved["inference"]
    assert_array_equal(path.coefs.toarray()[path.selected], saved["models"]["best"].coef_)
    assert_allclose(path.best.predict(input_of(saved, "best")), saved["predictions"]["best"], rtol=1e-13)
    assert "BIC" in path.summary()
    assert inference.to_pandas().loc["a", "lower"] < 3 < inference["a"].upper
    assert "95% intervals" in inference.summary()

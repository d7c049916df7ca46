"""The C and Python examples of a release give what they gave then. The files in released/ never change."""

import subprocess
from pathlib import Path

from numpy.testing import assert_allclose
from sklearn.datasets import load_diabetes

import sqrtreg


def test_the_c_example_of_1e8ae4a_built_with_its_own_header(tmp_path):
    source, library = Path(__file__).parent / "released/1e8ae4a/fit.c", Path(sqrtreg.__file__).parent
    link = [f"-L{library}", f"-Wl,-rpath,{library}", "-lsqrtreg"]
    subprocess.run(["cc", source, *link, "-o", tmp_path / "fit"], check=True)
    printed = subprocess.run([tmp_path / "fit"], check=True, capture_output=True, text=True).stdout
    assert printed == "y = 1.0 +3.0 x[2] -2.0 x[7], which predicts 2.0\n"


def test_the_python_example_of_1e8ae4a():
    X, y = load_diabetes(return_X_y=True)
    model = sqrtreg.SqrtRegressor().fit(X, y)
    assert (list(model.selected_), model.status_) == (["x3", "x4", "x7", "x9"], "converged")
    assert model.gap_ <= 1e-6
    assert_allclose(list(model.selected_.values()), [489.2294, 165.2998, -87.6541, 424.6567], rtol=1e-4)

    best = sqrtreg.SqrtRegressorCV(penalty="mcp").fit(X, y)
    assert_allclose([best.lambda_, *best.predict(X[:3])], [0.6136375, 206.8699, 68.74188, 176.7965], rtol=1e-4)

    coefficients = [0, -197.3249, 522.2190, 296.9309, -103.4261, 0, -223.7848, 0, 514.4364, 54.5557]
    assert_allclose(sqrtreg.path(X, y, select="bic").best.coef_, coefficients, rtol=1e-4)

    estimates = [(e.estimate, e.se) for e in sqrtreg.infer(X, y, of=[2, 3])]
    assert_allclose(estimates, [(553.0447, 70.20658), (292.0432, 66.83539)], rtol=1e-4)

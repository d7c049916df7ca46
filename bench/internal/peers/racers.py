"""The solvers of the square-root Lasso that race sqrtreg to one accuracy."""

import os
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Fit = Callable[[], Sequence[Array]]


class Skglm:
    """The solver inside SqrtLasso. It is called directly, which saves it a product
    with X and lets each point of a path start from the last."""

    def __init__(self) -> None:
        import sklearn.utils.validation as validation

        # Older scikit-learn lacks this name, which skglm imports for other estimators.
        vars(validation).setdefault("validate_data", None)
        import skglm

        self.version = skglm.__version__

    def warm_up(self) -> None:
        rng = np.random.default_rng(0)
        x = np.asfortranarray(rng.normal(size=(30, 20)))
        self.prepare(x, rng.normal(size=30), [0.5], 1e-6)()

    def prepare(self, x: Array, y: Array, lambdas: list[float], tolerance: float) -> Fit:
        from skglm.experimental.sqrt_lasso import SqrtQuadratic
        from skglm.penalties import L1
        from skglm.solvers import ProxNewton

        solver = ProxNewton(tol=tolerance, max_iter=100, fit_intercept=False)

        def fit() -> Sequence[Array]:
            beta, fitted, path = np.zeros(x.shape[1]), np.zeros(len(y)), []
            for level in lambdas:
                try:
                    solver.solve(x, y, SqrtQuadratic(), L1(level), w_init=beta, Xw_init=fitted)
                except ValueError as error:  # it gives up near an exact fit
                    if str(error) != "SmallResidualException":
                        raise
                path.append(beta.copy())
            return path

        return fit


class Picasso:
    """Its constructor copies X into its own order. That counts as loading."""

    def __init__(self) -> None:
        import pycasso

        self.solver = pycasso.Solver
        with open(os.path.join(os.path.dirname(pycasso.__file__), "VERSION")) as file:
            self.version = f"(pycasso {file.read().strip()})"

    def warm_up(self) -> None:
        pass

    def prepare(self, x: Array, y: Array, lambdas: list[float], tolerance: float) -> Fit:
        solver = self.solver(
            x,
            y,
            lambdas=np.array(lambdas) / np.sqrt(len(y)),
            family="sqrtlasso",
            useintercept=False,
            standardize=False,
            prec=tolerance,
            max_ite=1000000,
        )

        def fit() -> Sequence[Array]:
            solver.train()
            return list(solver.coef()["beta"])

        return fit

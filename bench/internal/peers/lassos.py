"""The tools of the ordinary Lasso, the group Lasso and SLOPE, each with its defaults but for ten shuffled folds.

None of them standardises, so they are handed scaled columns, centred too if dense,
and that work is not timed. A job returns its levels, and a row of coefficients for each.
"""

import os
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]
Matrix = Array | sparse.csc_matrix
Answers = tuple[Array, Array | sparse.csr_matrix]
Job = Callable[[Matrix, Array], Answers]

FOLDS = 10
GROUP_SIZE = 5


def standardise(x: Matrix) -> tuple[Matrix, Array]:
    """Returns the scaled matrix, and the factor of each column."""
    from sklearn.preprocessing import StandardScaler

    scaler = StandardScaler(with_mean=not sparse.issparse(x))
    scaled = scaler.fit_transform(x)
    return scaled.tocsc() if sparse.issparse(x) else np.asfortranarray(scaled), 1 / scaler.scale_


def offsets(x: Matrix) -> dict[str, Array]:
    """Tells a path function to centre a sparse matrix as it goes."""
    if not sparse.issparse(x):
        return {}
    return {"X_offset": np.asarray(x.mean(axis=0)).ravel(), "X_scale": np.ones(x.shape[1])}


def like_scikit_learn(name: str) -> dict[str, Job]:
    from sklearn.model_selection import KFold

    if name == "celer":
        from celer import LassoCV, celer_path

        lasso_path = partial(celer_path, pb="lasso")
    else:
        from sklearn.linear_model import LassoCV, lasso_path

    def path(x: Matrix, y: Array) -> Answers:
        levels, coefficients, _ = lasso_path(x, y - y.mean(), **offsets(x))
        return levels, coefficients.T

    def cv(x: Matrix, y: Array) -> Answers:
        model = LassoCV(cv=KFold(FOLDS, shuffle=True, random_state=0)).fit(x, y)
        return np.array([model.alpha_]), model.coef_[None, :]

    return {"path": path, "cv": cv}


def adelie() -> dict[str, Job]:
    import adelie as ad

    ad.logger.logger.disabled = True

    def wrapped(x: Matrix) -> object:
        return ad.matrix.sparse(x) if sparse.issparse(x) else x

    def path(x: Matrix, y: Array) -> Answers:
        state = ad.grpnet(wrapped(x), ad.glm.gaussian(y), progress_bar=False)
        return state.lmdas, state.betas

    def cv(x: Matrix, y: Array) -> Answers:
        matrix, glm = wrapped(x), ad.glm.gaussian(y)
        curve = ad.cv_grpnet(matrix, glm, n_folds=FOLDS, seed=0, progress_bar=False)
        state = curve.fit(matrix, glm, progress_bar=False)
        return state.lmdas[-1:], state.betas[-1:]

    def group(x: Matrix, y: Array) -> Answers:
        matrix, glm, starts = wrapped(x), ad.glm.gaussian(y), np.arange(0, x.shape[1], GROUP_SIZE)
        curve = ad.cv_grpnet(matrix, glm, groups=starts, min_ratio=0.01, n_folds=FOLDS, seed=0, progress_bar=False)
        state = curve.fit(matrix, glm, groups=starts, progress_bar=False)
        return state.lmdas[-1:], state.betas[-1:]

    return {"path": path, "cv": cv, "group": group}


def sortedl1() -> dict[str, Job]:
    os.environ["OMP_NUM_THREADS"] = "1"  # a job runs in a forked child, where OpenMP's threads do not survive
    from sortedl1 import Slope

    def slope(x: Matrix, y: Array) -> Answers:
        _, model = Slope().cv(sparse.csc_array(x) if sparse.issparse(x) else x, y, n_folds=FOLDS, refit=True)
        return np.array([model.alpha]), model.coef_.reshape(1, -1)

    return {"slope": slope}


class Lasso:
    """One tool, by the name of its package."""

    def __init__(self, name: str) -> None:
        self.version = version(name)
        self.jobs = adelie() if name == "adelie" else sortedl1() if name == "sortedl1" else like_scikit_learn(name)

    def warm_up(self) -> None:
        x = np.asfortranarray(np.random.default_rng(0).normal(size=(30, 3)))
        for job in self.jobs.values():
            job(x, x.sum(axis=1))

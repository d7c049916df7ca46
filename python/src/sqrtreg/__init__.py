"""Sparse regression with the square-root loss: minimise ‖Xβ + intercept − y‖ + penalty(β).

The right penalty level for this loss does not depend on the size of the noise, so
`SqrtRegressor().fit(X, y)` gives a sound model with no tuning, and a certificate of its accuracy.
"""

from importlib.metadata import version

from ._estimators import SqrtRegressor, SqrtRegressorCV
from ._infer import Estimate, Inference, infer
from ._load import load
from ._path import PathResult, path

__version__ = version("sqrtreg")
__all__ = ["Estimate", "Inference", "PathResult", "SqrtRegressor", "SqrtRegressorCV", "infer", "load", "path"]

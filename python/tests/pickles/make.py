"""Pickles the results of the installed sqrtreg, with what they gave then. Run it for each release: make.py FILE."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import sqrtreg

rng = np.random.default_rng(0)
X = rng.normal(size=(30, 4))
y = 1 + 3 * X[:, 0] - 2 * X[:, 2] + 0.3 * rng.normal(size=30)
frame = pd.DataFrame(X, columns=["a", " b", "c", "d"])
path = sqrtreg.path(frame, y, n_lambda=4, select="bic")
models = {
    "array": sqrtreg.SqrtRegressor(penalty="mcp", degree=2).fit(X, y),
    "frame": sqrtreg.SqrtRegressor().fit(frame, pd.Series(y, name="price")),
    "cv": sqrtreg.SqrtRegressorCV(cv=3, n_lambda=6).fit(frame, y),
    "loaded": sqrtreg.load(Path(__file__).parents[3] / "testdata/format1/model.json"),
    "best": path.best,
}
rows = pd.read_csv(Path(__file__).parents[3] / "testdata/format1/rows.csv")
inputs = dict.fromkeys(models, frame) | {"array": X, "loaded": rows}
saved = {
    # The frames are kept as lists, since a later pandas need not open this one's pickles.
    "inputs": {name: x if x is X else x.to_dict("list") for name, x in inputs.items()},
    "y": y,
    "models": models,
    "predictions": {name: model.predict(inputs[name]) for name, model in models.items()},
    "selected": {name: model.selected_ for name, model in models.items()},
    "path": path,
    "inference": sqrtreg.infer(frame, y),
}
Path(sys.argv[1]).write_bytes(pickle.dumps(saved, protocol=4))

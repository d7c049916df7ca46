"""Fits abess, with its defaults, to each data set on standard input, and answers each with a line of JSON."""

import json
import sys
import time

import numpy as np
from abess import LinearRegression

rows, columns = int(sys.argv[1]), int(sys.argv[2])
LinearRegression().fit(np.random.default_rng(0).normal(size=(30, 5)), np.arange(30.0))  # loads the library
while raw := sys.stdin.buffer.read(8 * rows * (columns + 1)):
    values = np.frombuffer(raw, dtype="<f8").reshape(columns + 1, rows)
    x, y = np.ascontiguousarray(values[:-1].T), values[-1].copy()
    began = time.process_time()
    model = LinearRegression().fit(x, y)
    seconds = time.process_time() - began
    print(json.dumps({"Support": np.flatnonzero(model.coef_).tolist(), "Seconds": seconds}))

"""Runs hidimstat's de-sparsified Lasso on the data sets of standard input, and prints its intervals as JSON.

Arguments: the variant, the rows, the columns, the number of jobs, and the seconds after which to stop (0: never).
Each data set is X by columns, then y, as float64.
"""

import json
import signal
import sys
import time
import warnings

import numpy as np
from hidimstat import DesparsifiedLasso


def stop(*_: object) -> None:
    raise TimeoutError


def main() -> None:
    variant = sys.argv[1]
    rows, columns, jobs, cap = map(int, sys.argv[2:])
    # In version 0.4 the nodewise penalty is 1, which selects nothing among standardised columns,
    # unless this option is None. It is then 1% of the largest that selects anything.
    options = {"preconfigure_model_x_path": None} if variant == "nodewise" else {}
    warnings.simplefilter("ignore")
    fits: list[dict[str, object]] = []
    for data in np.frombuffer(sys.stdin.buffer.read(), "<f8").reshape(-1, columns + 1, rows):
        model = DesparsifiedLasso(n_jobs=jobs, random_state=0, **options)
        if cap:
            signal.signal(signal.SIGALRM, stop)
            signal.alarm(cap)
        began = time.perf_counter()
        try:
            model.fit_importance(data[:-1].T.copy(), data[-1].copy())
        except TimeoutError:
            fits.append({"seconds": cap})
            continue
        seconds = time.perf_counter() - began
        lower, upper = model.confidence_bound_min_.tolist(), model.confidence_bound_max_.tolist()
        fits.append({"lower": lower, "upper": upper, "seconds": seconds})
    json.dump(fits, sys.stdout)


if __name__ == "__main__":
    main()

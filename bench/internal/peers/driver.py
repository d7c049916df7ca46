"""Times a Python peer for bench. The protocol is described in peer.go."""

import os
import signal
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from typing import TypeVar

try:
    import numpy as np
    from lassos import Array, Lasso, Matrix, standardise
    from racers import Picasso, Skglm
    from scipy import sparse
except ImportError:
    sys.exit()  # no peer is installed for this Python

T = TypeVar("T")


def load(path: str) -> tuple[Matrix, Array]:
    numbers = np.fromfile(path, "<f8")
    rows, columns, entries = map(int, numbers[:3])
    y, rest = numbers[3 : 3 + rows], numbers[3 + rows :]
    if entries == 0:
        return rest.reshape(columns, rows).T, y
    starts, indices = rest[: columns + 1].astype(np.int32), rest[columns + 1 : -entries].astype(np.int32)
    return sparse.csc_matrix((rest[-entries:], indices, starts), shape=(rows, columns)), y


def best_of(work: Callable[[], T], cap: float, repeats: float, budget: float) -> tuple[T, float]:
    """Returns the last value of work, and its least time."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < budget:
        signal.setitimer(signal.ITIMER_REAL, cap)  # the signal ends this process
        began = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - began)
        signal.setitimer(signal.ITIMER_REAL, 0)
        cap *= 2  # a repeat is not to be lost to noise
    return value, min(times)


def objective(x: Array, y: Array, beta: Array, level: float) -> float:
    support = np.flatnonzero(beta)
    return float(np.linalg.norm(x[:, support] @ beta[support] - y) + level * np.abs(beta).sum())


def race(peer: Skglm | Picasso, x: Array, y: Array, words: list[str]) -> str:
    tolerance, cap, repeats, budget, *levels = map(float, words)
    lambdas = levels[: len(levels) // 2]
    path, seconds = best_of(peer.prepare(x, y, lambdas, tolerance), cap, repeats, budget)
    reached = [objective(x, y, beta, level) for beta, level in zip(path, lambdas, strict=False)]
    return " ".join(map(str, [seconds, *reached]))


def with_defaults(peer: Lasso, job: str, x: Matrix, y: Array, words: list[str]) -> str:
    scaled, factors = standardise(x)
    (levels, betas), seconds = best_of(partial(peer.jobs[job], scaled, y), *map(float, words[1:]))
    np.column_stack([levels, sparse.csr_matrix(betas).toarray() * factors]).astype("<f8").tofile(words[0])
    return str(seconds)


def in_child(work: Callable[[], str]) -> None:
    """Prints the answer of work, from a process that a cap can end."""
    child = os.fork()
    if child == 0:
        try:
            print(work(), flush=True)
            os._exit(0)
        except Exception:
            traceback.print_exc(limit=0)
            os._exit(1)
    _, status = os.waitpid(child, 0)
    if os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGALRM:
        print("capped", flush=True)
    elif status != 0:
        print("failed", flush=True)


def main(name: str) -> None:
    warnings.simplefilter("ignore")
    try:
        peer = Skglm() if name == "skglm" else Picasso() if name == "picasso" else Lasso(name)
        peer.warm_up()
    except (ImportError, TypeError):  # absent, or at odds with this scikit-learn
        return
    print(peer.version, flush=True)
    x: Matrix
    for line in sys.stdin:
        verb, *words = line.rstrip("\n").split("\t")
        if verb == "load":
            x, y = np.empty(0), np.empty(0)  # free the last instance first
            x, y = load(words[0])
            print("loaded", flush=True)
        elif isinstance(peer, Lasso):
            in_child(partial(with_defaults, peer, verb, x, y, words))
        else:
            in_child(partial(race, peer, np.asarray(x), y, words))


if __name__ == "__main__":
    main(sys.argv[1])

"""Calls into the library: errors become exceptions, and Ctrl-C cancels."""

import ctypes
import json
import threading
import warnings
import weakref
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import GeneratorType

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from . import _abi
from ._model import Floats, Model

ProgressCallback = Callable[[int, int], object]

FORK_ADVICE = "start workers by multiprocessing's 'spawn' or 'forkserver' method or joblib's default, or use threads"


class TooLargeError(MemoryError, ValueError):
    """A job was refused before it could exhaust the memory."""


@dataclass
class Answer:
    report: bytes
    models: list[Model]
    predictions: Floats
    stopped: str | None  # why a fit did not converge

    @classmethod
    def from_c(cls, result: _abi.Result) -> "Answer":
        message = result.message and result.message.decode(errors="replace")
        if result.code == _abi.BAD_INPUT:
            raise ValueError(message.replace("is +Inf", "is inf").replace("is -Inf", "is -inf"))
        if result.code == _abi.TOO_LARGE:
            raise TooLargeError(message)
        if result.code == _abi.FORKED:
            raise RuntimeError(f"{message}: {FORK_ADVICE}")
        if result.code == _abi.FAILED:
            raise RuntimeError(message)
        predictions = np.empty(result.prediction_count)
        if result.predictions:
            ctypes.memmove(predictions.ctypes.data, result.predictions, predictions.nbytes)
        models = [Model.from_c(model) for model in result.models[: result.model_count]]
        return cls(result.report, models, predictions, message)


def call(name: str, *arguments: ctypes.Structure | bytes | float, owner: object = None) -> Answer:
    """Frees the library's result at once, or keeps it for as long as an owner lives."""
    library = _abi.library()
    pointer = getattr(library, "sqrtreg_" + name)(*arguments)
    try:
        return Answer.from_c(pointer.contents)
    finally:
        if owner is None:
            library.sqrtreg_free(pointer)
        else:
            weakref.finalize(owner, library.sqrtreg_free, pointer).atexit = False


# An exception in a ctypes callback is lost, and Python raises KeyboardInterrupt on entering a function,
# before any `try`. So the monitor is a generator, which the library resumes inside its `try`.
RESUME = _abi.Monitor(GeneratorType.send)
GO_ON, CANCEL = 0, 1


def watch(
    progress: ProgressCallback | None, raised: list[BaseException]
) -> Generator[int, "ctypes._Pointer[_abi.Progress]", None]:
    try:
        while True:
            latest = yield GO_ON
            if progress is not None and latest.contents.total > 0:
                progress(latest.contents.done, latest.contents.total)
    except GeneratorExit:
        return
    except BaseException as error:
        raised.append(error)
    yield CANCEL


@contextmanager
def monitored(work: _abi.Problem | _abi.Table, progress: ProgressCallback | None = None) -> Iterator[None]:
    """Lets Ctrl-C, or an exception in `progress`, cancel a call on this work."""
    raised: list[BaseException] = []
    if progress is not None or threading.current_thread() is threading.main_thread():  # only it gets signals
        monitor = watch(progress, raised)
        next(monitor)
        work.monitor, work.context = RESUME, monitor
    try:
        yield
    finally:
        if raised:
            raise raised.pop() from None


def solve(
    name: str,
    problem: _abi.Problem,
    flags: dict[str, object],
    progress: ProgressCallback | None,
    *more: ctypes.Structure,
) -> Answer:
    """Runs fit, path, cross_validate or infer, for a public function that calls Options._solve."""
    problem.options = json.dumps(flags).encode()
    try:
        with monitored(problem, progress):
            answer = call(name, problem, *more)
    except ValueError as error:
        if " X[" in str(error) and "is NaN" in str(error):
            error.args = (f'{error}. If it is a gap, set missing to "drop", "mean" or "keep"',)
        elif flags["count_weights"] and "weights" in str(error) and "count" in str(error):
            error.args = (f"{error}. Pass count_weights=False for relative weights",)
        raise
    if answer.stopped is not None:
        advice = "The result is the best so far; see max_iter, timeout and tol"
        warnings.warn(f"{answer.stopped}. {advice}.", ConvergenceWarning, stacklevel=4)
    return answer

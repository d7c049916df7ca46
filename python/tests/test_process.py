"""Threads, signals, forks and memory."""

import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from sklearn.model_selection import LeaveOneOut

from sqrtreg import SqrtRegressor, SqrtRegressorCV, path

linux = pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork and signals")

# A call that would take hours. If it is not cancelled, the time limit ends it with a warning, and the test fails.
ENDLESS = {"solver": "padmm", "tol": 1e-30, "max_iter": 2**31 - 1, "n_lambda": 100_000, "stop_early": False}
ENDLESS |= {"timeout": 60}

STATUS = """
        def kilobytes(field):
            return int(next(line for line in open("/proc/self/status") if line.startswith(field)).split()[1])
"""


def test_progress_comes_on_the_callers_thread_and_ends_complete(data):
    seen = []
    SqrtRegressorCV(cv=3, lambdas=[1, 2], progress=lambda *a: seen.append((*a, threading.get_ident()))).fit(*data)
    assert seen[-1] == (7, 7, threading.get_ident())


def test_an_exception_in_progress_cancels(data):
    def refuse(done, total):
        raise LookupError

    with pytest.raises(LookupError):
        path(*data, progress=refuse, **ENDLESS)


@posix
def test_ctrl_c_stops_a_fit_during_which_other_threads_run(script):
    # The signal comes from a Python thread, which needs the GIL.
    source = f"""
        import os, signal, threading, time
        signal.signal(signal.SIGINT, signal.default_int_handler)
        X, y = rng.normal(size=(50, 100)), rng.normal(size=50)
        sqrtreg.SqrtRegressor().fit(X, y)
        for delay in (0.1, 0.125, 0.15):
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()
            started = time.monotonic()
            try:
                sqrtreg.path(X, y, **{ENDLESS})
            except KeyboardInterrupt:
                print("cancelled" if time.monotonic() - started < {ENDLESS["timeout"]} else "timed out")
        print(sqrtreg.SqrtRegressor().fit(X, y).status_)
    """
    assert script(source).split() == ["cancelled"] * 3 + ["converged"]


def test_fits_run_side_by_side(data):
    def fit(lam):
        return SqrtRegressor(lam=lam).fit(*data).coef_

    lambdas = np.linspace(0.1, 4, 40)
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(fit, lambdas)), list(map(fit, lambdas)))


@posix
def test_a_forked_child_works_before_the_first_fit_and_is_refused_after(script):
    source = """
        import multiprocessing
        X, y = rng.normal(size=(50, 5)), rng.normal(size=50)
        def fit():
            try:
                print(sqrtreg.SqrtRegressor().fit(X, y).status_, flush=True)
            except RuntimeError as error:
                print(error, flush=True)
        for _ in range(2):
            child = multiprocessing.get_context("fork").Process(target=fit)
            child.start()
            child.join()
            assert child.exitcode == 0
            fit()
    """
    before, parent, after, parent_again = script(source).splitlines()
    assert before == parent == parent_again == "converged"
    assert "forked" in after
    assert "spawn" in after


@linux
@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("transposed", [False, True])
def test_a_dense_matrix_is_not_copied(dtype, transposed, script):
    source = f"""{STATUS}
        X = rng.random((5000, 5000), dtype="{dtype}")
        X = X.T if {transposed} else X
        y = X[:, 0] + 0.1 * rng.normal(size=5000)
        sqrtreg.SqrtRegressor().fit(X[:50, :50], y[:50])
        before = kilobytes("VmHWM")
        sqrtreg.SqrtRegressor().fit(X, y).predict(X)
        print(1024 * (kilobytes("VmHWM") - before) / X.nbytes)
    """
    assert float(script(source)) < 0.1


@linux
def test_small_fits_leak_nothing(script):
    # Go's heap comes and goes by megabytes, so this asks malloc, which holds every result, and Python.
    source = """
        import ctypes, gc, sys
        class Mallinfo(ctypes.Structure):
            _fields_ = [("before", ctypes.c_int * 7), ("in_use", ctypes.c_int), ("after", ctypes.c_int * 2)]
        mallinfo = ctypes.CDLL(None).mallinfo
        mallinfo.restype = Mallinfo
        X = rng.normal(size=(30, 5))
        y = X[:, 0] + 0.1 * rng.normal(size=30)
        def held_after(fits):
            for _ in range(fits):
                sqrtreg.SqrtRegressor().fit(X, y).predict(X)
            gc.collect()
            return np.array([mallinfo().in_use, sys.getallocatedblocks()])
        before = held_after(1000)
        print(*(held_after(10_000) - before) / 10_000)
    """
    bytes_a_fit, objects_a_fit = map(float, script(source).split())
    assert bytes_a_fit < 16  # half of malloc's smallest block
    assert objects_a_fit < 0.5


@pytest.mark.parametrize(("variable", "threads"), [("1", 1), (" 1,4", 1), ("", None), ("many", None), ("-1", None)])
def test_the_default_of_threads_follows_openmp(variable, threads, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", variable)
    assert SqrtRegressor()._flags()["threads"] == threads
    assert SqrtRegressor(threads=3)._flags()["threads"] == 3


@linux
def test_a_job_too_large_for_memory_is_an_exception_and_python_goes_on(script):
    source = """
        import resource, scipy.sparse
        resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
        X = scipy.sparse.csc_array((np.ones(200_000), (np.arange(200_000), np.arange(200_000) % 9000)))
        y = rng.normal(size=200_000)
        for fit in (sqrtreg.SqrtRegressor(degree=2).fit, sqrtreg.SqrtRegressorCV(degree=2).fit):
            try:
                fit(X, y)
            except MemoryError as error:
                print("GB" in str(error))
        print(sqrtreg.SqrtRegressor().fit(X, y).status_)
    """
    assert script(source).split() == ["True", "True", "converged"]


def test_leave_one_out_lists_no_training_rows():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(1500, 2)), rng.normal(size=1500)
    tracemalloc.start()
    fitted = SqrtRegressorCV(cv=LeaveOneOut(), n_lambda=2).fit(X, y)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert fitted.n_folds_ == 1500
    assert peak < 1500**2  # they would take 8 bytes each

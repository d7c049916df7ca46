"""Times skglm or picasso for bench. The protocol is described in peer.go."""

import os
import signal
import sys
import time
import traceback
import warnings

try:
    import numpy as np
except ImportError:
    sys.exit()  # no peer is installed for this Python


class Skglm:
    """The solver inside SqrtLasso. It is called directly, which saves it a product
    with X and lets each point of a path start from the last."""

    def __init__(self):
        import sklearn.utils.validation as validation

        # Older scikit-learn lacks this name, which skglm imports for other estimators.
        vars(validation).setdefault("validate_data", None)
        import skglm

        self.version = skglm.__version__

    def warm_up(self):
        rng = np.random.default_rng(0)
        x = np.asfortranarray(rng.normal(size=(30, 20)))
        self.prepare(x, rng.normal(size=30), [0.5], 1e-6)()

    def prepare(self, x, y, lambdas, tolerance):
        from skglm.experimental.sqrt_lasso import SqrtQuadratic
        from skglm.penalties import L1
        from skglm.solvers import ProxNewton

        solver = ProxNewton(tol=tolerance, max_iter=100, fit_intercept=False)

        def fit():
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

    def __init__(self):
        import pycasso

        self.solver = pycasso.Solver
        with open(os.path.join(os.path.dirname(pycasso.__file__), "VERSION")) as file:
            self.version = "(pycasso %s)" % file.read().strip()

    def warm_up(self):
        pass

    def prepare(self, x, y, lambdas, tolerance):
        solver = self.solver(
            x, y, lambdas=np.array(lambdas) / np.sqrt(len(y)), family="sqrtlasso",
            useintercept=False, standardize=False, prec=tolerance, max_ite=1000000)

        def fit():
            solver.train()
            return solver.coef()["beta"]

        return fit


def objective(x, y, beta, level):
    support = np.flatnonzero(beta)
    return np.linalg.norm(x[:, support] @ beta[support] - y) + level * np.abs(beta).sum()


def measure(peer, x, y, request):
    tolerance, cap, repeats, budget, *levels = request
    lambdas = levels[: len(levels) // 2]
    fit, times = peer.prepare(x, y, lambdas, tolerance), []
    while len(times) < repeats and sum(times) < budget:
        signal.setitimer(signal.ITIMER_REAL, cap)  # the signal ends this process
        began = time.perf_counter()
        path = fit()
        times.append(time.perf_counter() - began)
        signal.setitimer(signal.ITIMER_REAL, 0)
        cap *= 2  # a repeat is not to be lost to noise
    reached = [objective(x, y, beta, level) for beta, level in zip(path, lambdas)]
    return " ".join(map(str, [min(times), *reached]))


def in_child(work):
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


def main(name):
    warnings.simplefilter("ignore")
    try:
        peer = {"skglm": Skglm, "picasso": Picasso}[name]()
    except ImportError:
        return
    peer.warm_up()
    print(peer.version, flush=True)
    for line in sys.stdin:
        verb, *words = line.rstrip("\n").split("\t")
        if verb == "load":
            x = y = None  # free the last instance first
            columns = np.fromfile(words[0], "<f8").reshape(-1, int(words[1])).T
            x, y = columns[:, 1:], columns[:, 0]
            del columns
            print("loaded", flush=True)
        else:
            in_child(lambda: measure(peer, x, y, [float(word) for word in words]))


if __name__ == "__main__":
    main(sys.argv[1])

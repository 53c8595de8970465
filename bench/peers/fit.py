"""Judges svrg's model of one job of bench/fits.ts, and times the fastest peer to the same objective. Prints JSON."""

import contextlib
import functools
import json
import signal
import sys
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from scipy import sparse, special
from sklearn import linear_model
from sklearn.linear_model._linear_loss import LinearModelLoss

MOST_SECONDS = 60.0
# Each takes a tolerance, and gives a row for each output: its weights, and then its intercept.
Solver = Callable[[float], Any]


class Stopped(Exception):
    """A fit is seen to have reached the goal."""


def read_matrix(folder: Path, shape: tuple[int, int]) -> Any:
    values = np.fromfile(folder / "values.bin")
    if not (folder / "indptr.bin").exists():
        return values.reshape(shape)
    indices, indptr = (np.fromfile(folder / f"{name}.bin", np.int32) for name in ("indices", "indptr"))
    return sparse.csr_matrix((values, indices, indptr), shape)


class Job:
    def __init__(self, spec: dict[str, Any]) -> None:
        folder = Path(spec["folder"])
        self.loss: str = spec["loss"]
        self.C: float = spec["C"]
        self.l1_ratio: float = spec["l1Ratio"]
        self.quantile: float = spec.get("quantile", 0.5)
        self.intercept: bool = spec.get("intercept", True)
        self.X = read_matrix(folder, (spec["rows"], spec["cols"]))
        self.labels = np.fromfile(folder / "y.bin")
        has_classes = spec.get("oneHot") or self.loss not in ("squared", "poisson", "quantile")
        self.members = np.equal.outer(self.labels, np.unique(self.labels) if has_classes else [])
        self.y = self.members.astype(float) if spec.get("oneHot") else self.labels

    def objective(self, model: Any) -> float:
        W = model[:, :-1]
        Z = self.X @ W.T + model[:, -1]
        if self.loss == "squared":
            total = np.square(Z - self.y.reshape(Z.shape)).sum() / 2
        elif self.loss == "poisson":
            total = special.kl_div(self.y, np.exp(Z[:, 0])).sum()
        elif self.loss == "quantile":
            errors = self.y - Z[:, 0]
            total = (errors * (self.quantile - (errors < 0))).sum()
        elif self.loss == "softmax":
            total = -special.log_softmax(Z, axis=1)[self.members].sum()
        else:
            M = np.where(self.members[:, -len(W):], Z, -Z)
            power = 2 if self.loss == "squared-hinge" else 1
            total = -special.log_expit(M).sum() if self.loss == "logistic" else ((1 - M).clip(0) ** power).sum()
        penalty = self.l1_ratio * np.abs(W).sum() + (1 - self.l1_ratio) / 2 * np.square(W).sum()
        return float(total + penalty / self.C) / len(Z)

    def fitted(self, estimator: Any, X: Any = None, **options: Any) -> Any:
        estimator.set_params(fit_intercept=self.intercept).fit(self.X if X is None else X, self.y, **options)
        W = np.atleast_2d(estimator.coef_)
        return np.column_stack([W, np.zeros(len(W)) + estimator.intercept_])


def liblinear_solvers(job: Job) -> Iterator[tuple[str, Solver]]:
    # Debian's wrapper looks for this in SciPy.
    scipy.ctypeslib = np.ctypeslib
    import liblinearutil

    problem = liblinearutil.problem(job.labels, sparse.csr_matrix(job.X))

    def solve(kind: int, tol: float) -> Any:
        found = liblinearutil.train(problem, f"-q -s {kind} -c {job.C} -e {tol}")
        labels = np.array(found.get_labels())
        W = np.ctypeslib.as_array(found.w, (job.X.shape[1], 1 if len(labels) == 2 else len(labels))).T
        W = W * np.sign(labels[0]) if len(labels) == 2 else W[labels.argsort()]
        return np.pad(W, [(0, 0), (0, 1)])

    for kind in [6] if job.l1_ratio else {"logistic": [7, 0], "squared-hinge": [1, 2], "hinge": [3]}[job.loss]:
        yield f"LIBLINEAR -s {kind}", lambda tol: solve(kind, tol)


def solvers(job: Job) -> Iterator[tuple[str, Solver]]:
    is_sparse = sparse.issparse(job.X)
    if not job.intercept and job.loss != "squared":
        yield from liblinear_solvers(job)
    penalty = 1 / (job.C * len(job.y))
    if job.loss == "quantile":
        program = linear_model.QuantileRegressor(quantile=job.quantile, alpha=penalty, solver="highs")
        yield "scikit-learn highs", lambda _: job.fitted(program)
    elif job.loss == "poisson":
        for name in [] if job.l1_ratio else ["lbfgs"] if is_sparse else ["newton-cholesky", "lbfgs"]:
            counts = linear_model.PoissonRegressor(alpha=penalty, solver=name, max_iter=10**4)
            yield f"scikit-learn {name}", lambda tol: job.fitted(counts.set_params(tol=tol))
    elif job.l1_ratio and job.loss == "logistic":
        saga = linear_model.LogisticRegression(penalty="l1", C=job.C, solver="saga", max_iter=10**7, random_state=0)
        yield "scikit-learn saga", lambda tol: job.fitted(saga.set_params(tol=tol))
    elif job.l1_ratio:
        columns = job.X.tocsc() if is_sparse else np.asfortranarray(job.X)
        net = linear_model.ElasticNet(penalty, l1_ratio=job.l1_ratio, max_iter=10**7, copy_X=False)
        for gram in [False] if is_sparse else [True, False]:
            net.set_params(precompute=gram)
            yield "scikit-learn ElasticNet", lambda tol: job.fitted(net.set_params(tol=tol), columns, check_input=False)
    elif job.loss == "squared":
        for name in ["lsqr", "sparse_cg"] if is_sparse else ["cholesky"]:
            yield f"scikit-learn {name}", lambda tol: job.fitted(linear_model.Ridge(1 / job.C, solver=name, tol=tol))


def start_clock(limit: float) -> float:
    """Raises TimeoutError once `limit` seconds have passed, unless it is called again."""

    def expire(*_: Any) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, limit)
    return time.perf_counter()


def time_by_tolerance(job: Job, solve: Solver, goal: float, limit: float) -> Generator[float, None, None]:
    """Times, again and again, the loosest tolerance that reaches the goal."""
    tol = 0.3
    while tol > 1e-10:
        start = start_clock(limit)
        model = solve(tol)
        seconds = time.perf_counter() - start
        if job.objective(model) <= goal:
            yield seconds
        else:
            tol /= 3


def time_by_objective(job: Job, name: str, goal: float, limit: float) -> Generator[float, None, None]:
    """Times, again and again, LogisticRegression until it first computes an objective within the goal."""
    values: list[float] = []

    def noting(method: Any) -> Any:
        def noted(*args: Any, **options: Any) -> Any:
            result = method(*args, **options)
            values.append(result[0] if isinstance(result, tuple) else result)
            # The first value is that of zero weights, and so gives the scale.
            if values[-1] * np.log(job.members.shape[1]) <= goal * values[0]:
                raise Stopped
            return result

        return noted

    originals = {key: getattr(LinearModelLoss, key) for key in ["loss", "loss_gradient"]}
    try:
        for key, method in originals.items():
            setattr(LinearModelLoss, key, noting(method))
        while True:
            values.clear()
            start = start_clock(limit)
            try:
                job.fitted(linear_model.LogisticRegression(C=job.C, solver=name, tol=1e-12, max_iter=10**6))
                return
            except Stopped:
                yield time.perf_counter() - start
    finally:
        for key, method in originals.items():
            setattr(LinearModelLoss, key, method)


def contenders(job: Job, goal: float) -> Iterator[tuple[str, Callable[[float], Generator[float, None, None]]]]:
    for name, solve in solvers(job):
        yield name, functools.partial(time_by_tolerance, job, solve, goal)
    if job.loss in ("logistic", "softmax") and not job.l1_ratio:
        factors = job.loss == "logistic" and not sparse.issparse(job.X)
        for name in ["newton-cholesky", "newton-cg", "lbfgs"][0 if factors else 1:]:
            yield f"scikit-learn {name}", functools.partial(time_by_objective, job, name, goal)


def fastest_peer(job: Job, goal: float) -> dict[str, Any]:
    best: dict[str, Any] = {"name": "none", "seconds": MOST_SECONDS, "stopped": True}
    for name, time_within in contenders(job, goal):
        seconds: list[float] = []
        limit = best["seconds"] + min(best["seconds"] / 2, 1) + 0.1
        with contextlib.closing(time_within(limit)) as runs:
            with contextlib.suppress(TimeoutError):
                for taken in runs:
                    seconds.append(taken)
                    if len(seconds) == 5 or sum(seconds) > 3:
                        break
        start_clock(0)
        if seconds and np.median(seconds) < best["seconds"]:
            best = {"name": name, "seconds": np.median(seconds)}
    return best


def main(spec: dict[str, Any]) -> None:
    warnings.simplefilter("ignore")
    job = Job(spec)
    objective = job.objective(np.fromfile(spec["model"]).reshape(-1, spec["cols"] + 1))
    print(json.dumps({"objective": objective, "peer": fastest_peer(job, objective * (1 + spec["error"]))}))


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))

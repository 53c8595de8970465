"""scikit-learn's SAGA and coordinate descent. ../driver.ts describes the protocol."""

import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from scipy import sparse
from sklearn.linear_model import Lasso, LogisticRegression

# The tolerance alone decides when to stop.
MAX_ITER = 10**8


def read_matrix(folder: Path, shape: tuple[int, int]) -> Any:
    values = np.fromfile(folder / "values.bin")
    if not (folder / "indptr.bin").exists():
        return values.reshape(shape)
    indices = np.fromfile(folder / "indices.bin", np.int32)
    indptr = np.fromfile(folder / "indptr.bin", np.int32)
    return sparse.csr_matrix((values, indices, indptr), shape)


def in_preferred_layout(X: Any, variant: str) -> Any:
    """SAGA reads rows, and coordinate descent columns. Neither copies a matrix that suits it already."""
    if variant == "saga":
        return X
    return X.tocsc() if sparse.issparse(X) else np.asfortranarray(X)


def solve(X: Any, y: Any, variant: str, tol: float, l1: float) -> Any:
    common = {"tol": tol, "max_iter": MAX_ITER, "fit_intercept": False, "random_state": 0}
    if variant == "saga":
        return LogisticRegression(penalty="l1", C=1 / (len(y) * l1), solver="saga", **common).fit(X, y)
    return Lasso(alpha=l1, precompute=variant == "gram", copy_X=False, **common).fit(X, y, check_input=False)


def main(folder: str, rows: str, cols: str, output: str) -> None:
    sklearn.set_config(assume_finite=True)
    X = read_matrix(Path(folder), (int(rows), int(cols)))
    y = np.fromfile(Path(folder) / "y.bin")
    print("ready", flush=True)
    for line in sys.stdin:
        variant, tol, l1 = line.split()
        X = in_preferred_layout(X, variant)
        start = time.perf_counter()
        model = solve(X, y, variant, float(tol), float(l1))
        seconds = time.perf_counter() - start
        model.coef_.tofile(output)
        print(seconds, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Times scikit-learn's Poisson or 0.9-quantile fit, at the loosest tolerance that reaches an optimum. Prints JSON."""
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix, issparse
from sklearn.linear_model import PoissonRegressor, QuantileRegressor
from sklearn.metrics import mean_poisson_deviance

folder, rows, cols, loss = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), sys.argv[4]
l1, l2, optimum = map(float, sys.argv[5:8])
y = np.fromfile(folder / "targets.bin")
X: Any = np.fromfile(folder / "values.bin")
if (folder / "indptr.bin").exists():
    indices, indptr = (np.fromfile(folder / f"{name}.bin", np.int32) for name in ("indices", "indptr"))
    X = csr_matrix((X, indices, indptr), (rows, cols))
else:
    X = X.reshape(rows, cols)


def seconds_of(model: Any) -> float:
    start = time.perf_counter()
    model.fit(X, y)
    return time.perf_counter() - start


def time_poisson(solver: str) -> float:
    for tol in 10.0 ** -np.arange(2, 11):
        model = PoissonRegressor(alpha=l2, solver=solver, tol=tol, max_iter=10_000)
        seconds = seconds_of(model)
        objective = mean_poisson_deviance(y, model.predict(X)) / 2 + l2 / 2 * model.coef_ @ model.coef_
        if objective <= optimum * (1 + 2e-6):
            return min(seconds, seconds_of(model))
    return float("inf")


if loss == "quantile":
    best = seconds_of(QuantileRegressor(quantile=0.9, alpha=l1, solver="highs")), "highs"
else:
    best = min((time_poisson(solver), solver) for solver in ["lbfgs", *([] if issparse(X) else ["newton-cholesky"])])
print(json.dumps({"name": f"scikit-learn {best[1]}", "seconds": best[0]}))

"""Times scikit-learn's LogisticRegressionCV, on its defaults, over given penalties and folds. Prints JSON."""

import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scikit_learn import read_matrix
from sklearn.linear_model import LogisticRegressionCV
from sklearn.model_selection import PredefinedSplit

spec = json.loads(sys.argv[1])
folder = Path(spec["folder"])
X = read_matrix(folder, (spec["rows"], spec["cols"]))
y = np.fromfile(folder / "y.bin")
fold_of = np.fromfile(spec["folds"], np.int32)
training_rows = np.count_nonzero(fold_of)
search = LogisticRegressionCV(
    Cs=1 / (np.array(spec["values"]) * training_rows), cv=PredefinedSplit(fold_of), scoring="neg_log_loss"
)
warnings.simplefilter("ignore")
start = time.perf_counter()
search.fit(X, y)
seconds = time.perf_counter() - start
means = -next(iter(search.scores_.values())).mean(axis=0)
print(json.dumps({"seconds": seconds, "best": int(means.argmin())}))

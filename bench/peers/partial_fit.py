"""Runs SGDClassifier.partial_fit on a file for a given time. Prints JSON.

The rows of the file are sorted, so each batch is made of stretches from all over it, and is then shuffled.
"""

import io
import json
import os
import sys
import time
from typing import Any, Callable

import numpy as np
from sklearn.datasets import load_svmlight_file
from sklearn.linear_model import SGDClassifier

STRETCHES = 64
STRETCH_BYTES = 2**19

spec = json.loads(sys.argv[1])
start = time.perf_counter()
random = np.random.default_rng(0)


def npy_reader() -> tuple[int, Callable[[Any], Any]]:
    X, y = np.load(spec["data"], mmap_mode="r"), np.load(spec["labels"])
    step = max(STRETCH_BYTES // X[0].nbytes, 1)

    def read(places: Any) -> Any:
        rows = np.concatenate([np.arange(k * step, min((k + 1) * step, len(y))) for k in places])
        return X[rows], y[rows]

    return -(-len(y) // step), read


def libsvm_reader() -> tuple[int, Callable[[Any], Any]]:
    file = open(spec["data"], "rb")

    def lines_of(place: int) -> bytes:
        file.seek(place * STRETCH_BYTES)
        skipped = len(file.readline()) if place > 0 else 0
        return file.read(max(STRETCH_BYTES - skipped, 0)) + file.readline()

    def read(places: Any) -> Any:
        text = io.BytesIO(b"".join(lines_of(int(k)) for k in places))
        return load_svmlight_file(text, n_features=spec["cols"], zero_based=False)

    return -(-os.path.getsize(spec["data"]) // STRETCH_BYTES), read


count, read = npy_reader() if "labels" in spec else libsvm_reader()
model = SGDClassifier(loss="log_loss", alpha=spec["l2"], average=spec["average"], random_state=0)
while time.perf_counter() - start < spec["seconds"]:
    for places in np.array_split(random.permutation(count), -(-count // STRETCHES)):
        X, y = read(places)
        model.partial_fit(X, np.isin(y, spec["positive"]), classes=[False, True])
        if time.perf_counter() - start >= spec["seconds"]:
            break
print(json.dumps([*model.coef_[0].tolist(), float(model.intercept_[0])]))

"""Prints the median seconds of X·V and then Xᵀ·U, in float32, for the shape that it is given."""

import json
import statistics
import sys
import timeit

import numpy as np

rows, cols, outputs = json.loads(sys.argv[1])
generator = np.random.default_rng(1)
X = generator.random((rows, cols), np.float32)
V = generator.random((cols, outputs), np.float32)
print(statistics.median(timeit.repeat(lambda: X.T @ (X @ V), number=1, repeat=9)))

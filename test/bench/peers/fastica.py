"""Times scikit-learn's FastICA on white float32 samples in a file, from a given start."""

import json
import sys
import time

import numpy as np
from sklearn.decomposition import FastICA

request = json.load(sys.stdin)
start = np.array(request["start"])
table = np.fromfile(request["path"], np.float32).reshape(-1, request["width"])
# Channel after channel, as the solver reads them.
samples = np.asfortranarray(table[:, : len(start)], dtype=request["precision"])
solver = FastICA(
    algorithm="parallel" if request["approach"] == "symmetric" else "deflation",
    fun="logcosh" if request["contrast"] == "tanh" else "cube",
    whiten=False,
    w_init=start.astype(samples.dtype),
    tol=request["tolerance"],
    max_iter=request["maxIterations"],
)
began = time.perf_counter()
solver.fit(samples)
seconds = time.perf_counter() - began
json.dump({"seconds": seconds, "iterations": solver.n_iter_, "unmixing": solver.components_.tolist()}, sys.stdout)

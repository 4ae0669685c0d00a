"""Times TensorLy's CP on a float64 tensor in a file, from a given start, with and without its line search."""

import json
import sys
import time

import numpy as np
from tensorly import cp_to_tensor
from tensorly.decomposition import parafac

request = json.load(sys.stdin)
start = [np.array(rows).T for rows in request["start"]]
tensor = np.fromfile(request["path"]).reshape([len(factor) for factor in start])
rank = start[0].shape[1]
answers = []
for searches in (False, True):
    times = []
    for _ in range(request["repeats"]):
        init = (np.ones(rank), [factor.copy() for factor in start])
        began = time.perf_counter()
        model, errors = parafac(
            tensor, rank, init=init, n_iter_max=5000, tol=request["tolerance"], linesearch=searches, return_errors=True
        )
        times.append(time.perf_counter() - began)
    loss = float(np.sum((tensor - cp_to_tensor(model)) ** 2))
    answers.append({"seconds": min(times), "sweeps": len(errors), "loss": loss})
json.dump(answers, sys.stdout)

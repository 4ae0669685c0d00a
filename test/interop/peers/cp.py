"""TensorLy's CP of each tensor (trials x dimensions x samples), from a given start. Factors have one row a source."""

import json
import sys

import numpy as np
from tensorly import cp_to_tensor
from tensorly.decomposition import parafac

answers = []
for case in json.load(sys.stdin):
    tensor = np.array(case["tensor"])
    start = [np.array(rows).T for rows in case["start"]]
    rank = start[0].shape[1]
    model = parafac(tensor, rank, init=(np.ones(rank), start), n_iter_max=5000, tol=1e-14)
    loss = float(np.sum((tensor - cp_to_tensor(model)) ** 2))
    answers.append({"loss": loss, "factors": [factor.T.tolist() for factor in model.factors]})
json.dump(answers, sys.stdout)

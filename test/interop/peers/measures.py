"""SciPy's entropy (from spacings, without a histogram) and optimal assignment."""

import json
import sys

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.stats import differential_entropy

request = json.load(sys.stdin)
entropies = differential_entropy(np.array(request["signals"]), axis=1, base=2)
columns = [linear_sum_assignment(np.array(costs))[1].tolist() for costs in request["costs"]]
json.dump({"entropies": entropies.tolist(), "columns": columns}, sys.stdout)

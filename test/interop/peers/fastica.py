"""scikit-learn's FastICA on white data, from a given start."""

import json
import sys
import warnings

import numpy as np
from sklearn.decomposition import FastICA
from sklearn.exceptions import ConvergenceWarning

warnings.simplefilter("ignore", ConvergenceWarning)
request = json.load(sys.stdin)
samples = np.array(request["samples"])


def unmix(options):
    solver = FastICA(
        algorithm={"symmetric": "parallel", "deflation": "deflation"}[options["approach"]],
        fun={"tanh": "logcosh", "cube": "cube"}[options["contrast"]],
        whiten=False,
        w_init=np.array(request["start"]),
        tol=options["tolerance"],
        max_iter=options["maxIterations"],
    )
    return solver.fit(samples).components_.tolist()


json.dump([unmix(options) for options in request["runs"]], sys.stdout)

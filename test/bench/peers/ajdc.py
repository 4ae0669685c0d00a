"""Times pyRiemann's AJDC, and qndiag on its set, for float64 samples in a file: channels x conditions x time."""

import json
import sys
import time
import warnings

import numpy as np
from pyriemann.estimation import CoSpectra
from pyriemann.spatialfilters import AJDC
from qndiag import qndiag

request = json.load(sys.stdin)
size, rate = request["channels"], request["rate"]
conditions = np.fromfile(request["path"]).reshape(size, 2, -1).transpose(1, 0, 2).copy()
welch = {"window": rate, "overlap": 0.5, "fmin": 2, "fmax": 40, "fs": rate}


def by_pyriemann():
    return AJDC(**welch, dim_red={"n_components": size}, verbose=False).fit(conditions[None]).forward_filters_


def by_qndiag():
    cospectra = np.concatenate(CoSpectra(**welch).transform(conditions).transpose(0, 3, 1, 2))
    diagonal = (np.diagonal(cospectra, axis1=1, axis2=2) ** 2).sum(axis=1)
    weights = (cospectra**2).sum(axis=(1, 2)) / diagonal - 1
    return qndiag(cospectra, weights=weights)[0]


def timed(fit):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        began = time.perf_counter()
        unmixing = fit()
        seconds = time.perf_counter() - began
    stopped = any("onverge" in str(warning.message) for warning in caught)
    return {"seconds": seconds, "unmixing": unmixing.tolist(), "stopped": stopped}


json.dump({"pyRiemann": timed(by_pyriemann), "pyRiemann's cospectra, then qndiag": timed(by_qndiag)}, sys.stdout)

"""Times one fit of a peer, the process's first, from float64 samples in memory to filters. Imports are not timed."""

import importlib
import json
import sys
import time
import warnings

import numpy as np

request = json.load(sys.stdin)
count, seed, limit = request["components"], request["seed"], request.get("maxIterations")
answer = {}
if not request.get("numexpr", True):
    sys.modules["numexpr"] = None


def whiten(data, precision):
    """From the covariance, which is quicker than a peer's own SVD. The signs are Unweave's, so a start is the same."""
    began = time.perf_counter()
    mean = data.mean(axis=1)
    values, vectors = np.linalg.eigh(data @ data.T / data.shape[1] - np.outer(mean, mean))
    values, vectors = values[::-1][:count], vectors[:, ::-1][:, :count]
    signs = np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(count)])
    whitener = (vectors * signs / np.sqrt(values)).T
    white = whitener.astype(precision) @ data.astype(precision, copy=False)
    white -= (whitener @ mean).astype(precision)[:, None]
    answer["whiteningSeconds"] = time.perf_counter() - began
    return whitener, white


def by_picard(module, data):
    options = {"ortho": False, "extended": True, "tol": 1e-5, "max_iter": limit, "random_state": seed}
    whitener, rotation, _, iterations = module.picard(data, n_components=count, return_n_iter=True, **options)
    return rotation @ whitener, iterations


def by_infomax(module, data):
    whitener, white = whiten(data, "float64")
    samples = np.ascontiguousarray(white.T)
    rotation, iterations = module.infomax(samples, extended=True, max_iter=limit, random_state=seed, return_n_iter=True)
    return rotation @ whitener, iterations


def by_fastica(module, data):
    whitener, white = whiten(data, request["precision"])
    start = np.array(request["start"], white.dtype)
    solver = module.FastICA(whiten=False, w_init=start, tol=request["tolerance"], max_iter=limit).fit(white.T)
    return solver.components_ @ whitener, solver.n_iter_


def by_ajdc(module, data):
    half = data.shape[1] // 2
    welch = {"window": request["window"], "overlap": 0.5, "fmin": 2, "fmax": 40, "fs": request["samplingRate"]}
    solver = module.AJDC(**welch, dim_red={"n_components": count}, verbose=False)
    return solver.fit([np.stack([data[:, :half], data[:, half : 2 * half]])]).forward_filters_, None


name, solve = {
    "picard": ("picard", by_picard),
    "infomax": ("mne.preprocessing.infomax_", by_infomax),
    "fastica": ("sklearn.decomposition", by_fastica),
    "ajdc": ("pyriemann.spatialfilters", by_ajdc),
}[request["solver"]]
module = importlib.import_module(name)
data = np.fromfile(request["samples"]).reshape(request["channelCount"], -1)[:, : request.get("firstSamples")]
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    started = time.perf_counter()
    unmixing, iterations = solve(module, data)
    seconds = time.perf_counter() - started
converged = not any("onverge" in str(warning.message) for warning in caught)
answer |= {"seconds": seconds, "iterations": iterations, "converged": converged, "unmixing": unmixing.tolist()}
json.dump(answer, sys.stdout)

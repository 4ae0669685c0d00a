"""SciPy's filter designs, and ICA of innovations from NumPy's least squares and python-picard."""

import json
import sys

import numpy as np
from picard import picard
from scipy import optimize, signal

request = json.load(sys.stdin)
frequencies, (low, high), lags = request["frequencies"], request["band"], request["lags"]


def gains(sections):
    return np.abs(signal.sosfreqz(sections, frequencies, fs=1)[1]).tolist()


# SciPy designs from the stop edge, so its prototype is scaled to have half the power at 1.
zeros, poles, gain = signal.cheb2ap(8, 90)
half_power = optimize.brentq(lambda w: abs(signal.freqs_zpk(zeros, poles, gain, [w])[1][0]) - 0.5**0.5, 0.01, 1)
prototype = signal.lp2lp_zpk(zeros, poles, gain, 1 / half_power)
edges = 2 * np.tan(np.pi * np.array([low, high]))
band = signal.bilinear_zpk(*signal.lp2bp_zpk(*prototype, np.sqrt(edges.prod()), edges[1] - edges[0]), fs=1)

trials = np.array(request["trials"])
length = trials.shape[2]
delayed = [np.hstack(list(trials[:, :, lags - lag : length - lag])) for lag in range(lags + 1)]
past = np.vstack([*delayed[1:], np.ones((1, delayed[0].shape[1]))])
innovations = delayed[0] - np.linalg.lstsq(past.T, delayed[0].T)[0].T @ past
whitener, rotation, _ = picard(innovations, ortho=False, extended=True, tol=1e-8, random_state=0)

json.dump(
    {
        "butterworth": gains(signal.butter(12, high, "highpass", fs=1, output="sos")),
        "chebyshev": gains(signal.zpk2sos(*band)),
        "mixing": np.linalg.inv(rotation @ whitener).tolist(),
    },
    sys.stdout,
)

"""The second-order methods by pyRiemann, qndiag, SciPy and MNE-Python, on samples given as channels x time."""

import json
import sys

import mne
import numpy as np
from pyriemann.geometry.ajd import rjd
from pyriemann.spatialfilters import AJDC
from qndiag import qndiag
from scipy.signal import csd

request = json.load(sys.stdin)
samples = np.array(request["samples"])
rate = request["rate"]
size = len(samples)

ajdc = AJDC(window=rate, overlap=0.5, fmin=2, fmax=40, fs=rate, dim_red={"n_components": size}, verbose=False)
ajdc.fit(np.array([np.split(samples, 2, axis=1)]))

_, density = csd(samples[:, None], samples[None], fs=rate, nperseg=rate)
cospectra = density.real.transpose(2, 0, 1)[2:41]
pham, _ = qndiag(cospectra, tol=1e-9)

centred = samples - samples.mean(axis=1, keepdims=True)
values, vectors = np.linalg.eigh(np.cov(centred))
white = (vectors / np.sqrt(values)).T @ centred
lagged = np.array([white[:, :-lag] @ white[:, lag:].T / (white.shape[1] - lag) for lag in request["lags"]])
rotation, _ = rjd(lagged + lagged.transpose(0, 2, 1), eps=1e-10, n_iter_max=1000)

edges = {"l_trans_bandwidth": 0.5, "h_trans_bandwidth": 0.5}
ssd = mne.decoding.SSD(
    mne.create_info(size, rate, "eeg"),
    {"l_freq": 8, "h_freq": 12, **edges},
    {"l_freq": 6, "h_freq": 14, **edges},
    sort_by_spectral_ratio=False,
).fit(samples)

answer = {
    "ajdc": ajdc.backward_filters_,
    "cospectra": cospectra,
    "jdiag": np.linalg.inv(pham),
    "sobi": (vectors * np.sqrt(values)) @ rotation,
    "ssd": ssd.patterns_.T[:, :1],
}
json.dump({name: value.tolist() for name, value in answer.items()}, sys.stdout)

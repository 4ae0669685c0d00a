"""Complex Infomax as Anemüller et al. (2003) state it: SciPy's short-time transform, then natural-gradient ascent."""

import json
import sys

import numpy as np
from scipy.signal import stft

request = json.load(sys.stdin)
signals = np.array(request["signals"])
length = request["windowLength"]
taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
frequencies, _, spectra = stft(
    signals, request["samplingRate"], taper, length, length - request["hop"], boundary=None, padded=False
)
frames = spectra[:, np.argmin(np.abs(frequencies - request["hz"]))]
# SciPy takes the phase at a window's start, which turns all frames alike and changes no map.
frames = (frames - frames.mean(axis=1, keepdims=True)) / frames.std()
unit = np.eye(len(frames))


def maps(is_real):
    unmixing = unit
    for _ in range(20_000):
        u = unmixing @ frames
        v = u / np.abs(u) * np.tanh(np.abs(u) / 2)
        gradient = unit - v @ u.conj().T / u.shape[1]
        gradient = gradient.real if is_real else gradient
        if np.abs(gradient).max() < 1e-7:
            mixing = np.linalg.inv(unmixing)
            return {"real": mixing.real.tolist(), "imag": mixing.imag.tolist()}
        unmixing = unmixing + 0.1 * gradient @ unmixing
    raise RuntimeError("The ascent has not converged.")


json.dump({"complex": maps(False), "real": maps(True)}, sys.stdout)

"""Fourier-ICA in plain NumPy, on float64 channels in a file: steps 2 to 7 of Hyvärinen et al. 2010."""

import json
import sys
import time

import numpy as np


def whitened_coefficients(samples, rate, dimensions):
    windows = np.lib.stride_tricks.sliding_window_view(samples, rate, axis=1)[:, :: rate // 2]
    taper = np.sin(np.pi * (np.arange(rate) + 0.5) / rate) ** 2
    # Phases count from the middle of a window.
    spectra = np.fft.rfft(windows * taper)[..., 5:31] * np.exp(1j * np.pi * np.arange(5, 31) * (rate - 1) / rate)
    log_norms = np.log(np.linalg.norm(spectra, axis=(0, 2)))
    x = spectra[:, log_norms <= log_norms.mean() + 3 * log_norms.std()].reshape(len(samples), -1)
    x = x - x.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(x @ x.conj().T / x.shape[1])
    values, vectors = values[::-1][:dimensions], vectors[:, ::-1][:, :dimensions]
    return (vectors / np.sqrt(values)).conj().T @ x, vectors * np.sqrt(values)


def unitary(matrix):
    left, _, right = np.linalg.svd(matrix)
    return left @ right


def fourier_ica(samples, rate, dimensions, tolerance, most_iterations):
    z, dewhitener = whitened_coefficients(samples, rate, dimensions)
    z_adjoint = np.ascontiguousarray(z.conj().T) / z.shape[1]
    random = np.random.default_rng(1)
    w = unitary(random.normal(size=(dimensions, dimensions)) + 1j * random.normal(size=(dimensions, dimensions)))
    iterations = 0
    while True:
        y = w @ z
        g = 1 / (1 + y.real**2 + y.imag**2)
        pull = (g * y) @ z_adjoint
        cross = pull @ w.conj().T
        converged = np.abs(cross - cross.conj().T).max() < tolerance
        if converged or iterations == most_iterations:
            break
        w = unitary((g * g).mean(axis=1)[:, None] * w - pull)
        iterations += 1
    objective = np.log(g).mean(axis=1)
    order = np.argsort(-objective)
    return dewhitener @ w[order].conj().T, objective[order], iterations, bool(converged)


request = json.load(sys.stdin)
data = np.fromfile(request["path"]).reshape(request["channelCount"], -1)
began = time.perf_counter()
maps, objective, iterations, converged = fourier_ica(
    data, request["samplingRate"], request["dimensions"], request["tolerance"], request["maxIterations"]
)
answer = {"seconds": time.perf_counter() - began, "iterations": iterations, "converged": converged}
answer |= {"objective": objective.tolist(), "real": maps.real.tolist(), "imag": maps.imag.tolist()}
json.dump(answer, sys.stdout)

"""Times MNE-Python's fit_dipole on given maps, with its default tolerance and the same sphere and weights."""

import json
import sys
import time

import mne
import numpy as np


def time_fit(job):
    info = mne.io.read_info(job["path"])
    info = mne.pick_info(info, [info["ch_names"].index(name) for name in job["names"]])
    evoked = mne.EvokedArray(np.array(job["maps"]).T, info).del_proj()
    if "eeg" in evoked:
        evoked.set_eeg_reference(projection=True)
    covariance = mne.Covariance((1e-9 / np.array(job["weights"])) ** 2, job["names"], [], [], 1)
    sphere = mne.make_sphere_model(job["sphere"]["centre"], job["sphere"]["radius"])
    seconds = []
    for processes in job["processes"]:
        start = time.perf_counter()
        dipoles, _ = mne.fit_dipole(evoked, covariance, sphere, min_dist=0, n_jobs=processes)
        seconds.append(time.perf_counter() - start)
    return {"seconds": min(seconds), "positions": dipoles.pos.tolist(), "residuals": (1 - dipoles.gof / 100).tolist()}


json.dump([time_fit(job) for job in json.load(sys.stdin)], sys.stdout)

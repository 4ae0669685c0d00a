"""MNE-Python's sphere models, dipole fits and spherical splines on the sensor arrays of real files."""

import json
import sys

import mne
import numpy as np


def read_info(path):
    info = mne.io.read_info(path) if ".fif" in path else mne.io.read_raw(path).info
    info["bads"] = []
    for index in mne.pick_types(info, eeg=True):
        # Without a reference electrode's position, MNE gives potentials against infinity.
        info["chs"][index]["loc"][3:6] = 0
    return info


def sphere_model(sphere):
    return mne.make_sphere_model(sphere["centre"], sphere["radius"])


def rows_of(info, names):
    return [info["ch_names"].index(name) for name in names]


def lead_fields(job):
    """Positions x channels x 3, for the channels at the given indices."""
    info = read_info(job["path"])
    points = np.array(job["positions"])
    sources = mne.setup_volume_source_space(pos={"rr": points, "nn": np.tile([0.0, 0, 1], (len(points), 1))})
    # MEG needs only the centre; with layers MNE refuses helmets that come closer than an assumed scalp.
    sphere = sphere_model(job["sphere"]) if job["eeg"] else mne.make_sphere_model(job["sphere"]["centre"], None)
    forward = mne.make_forward_solution(info, None, sources, sphere, eeg=job["eeg"], ignore_ref=not info["comps"])
    names = [info["ch_names"][index] for index in job["channels"]]
    gain = forward["sol"]["data"][rows_of(forward["info"], names)]
    if job.get("project"):
        vectors = [proj for proj in info["projs"] if proj["desc"].startswith("PCA")]
        picked = mne.EvokedArray(gain, mne.pick_info(info, job["channels"])).del_proj()
        gain = picked.add_proj(vectors).apply_proj().data
    return gain.reshape(len(names), len(points), 3).transpose(1, 0, 2).tolist()


def fit_dipole(job):
    """One map, weighted by a diagonal covariance, under the file's projectors."""
    info = read_info(job["path"])
    evoked = mne.EvokedArray(np.array(job["map"])[:, None], mne.pick_info(info, rows_of(info, job["names"])))
    variances = (1e-9 / np.array(job["weights"])) ** 2
    covariance = mne.Covariance(variances, job["names"], [], [], 1)
    dipole, _ = mne.fit_dipole(evoked, covariance, sphere_model(job["sphere"]), min_dist=0, tol=1e-6)
    return {
        "position": dipole.pos[0].tolist(),
        "moment": (dipole.ori[0] * dipole.amplitude[0]).tolist(),
        "residualVariance": 1 - dipole.gof[0] / 100,
    }


def response(job):
    """The first average over a span of time, less its baseline and with the projectors applied."""
    evoked = mne.read_evokeds(job["path"], 0, baseline=(None, 0), proj=True).crop(*job["seconds"])
    return evoked.data[rows_of(evoked.info, job["names"])].mean(axis=1).tolist()


def head_sphere(job):
    radius, centre, _ = mne.bem.fit_sphere_to_headshape(read_info(job["path"]), units="m")
    return {"centre": centre.tolist(), "radius": float(radius)}


def interpolation(job):
    """Bad x good: what interpolate_bads makes of a unit impulse on each good channel."""
    info = read_info(job["path"])
    names = job["good"] + job["bad"]
    impulses = mne.EvokedArray(np.eye(len(names), len(job["good"])), mne.pick_info(info, rows_of(info, names)))
    impulses.info["bads"] = job["bad"]
    return impulses.interpolate_bads(origin="auto").data[len(job["good"]) :].tolist()


TASKS = {task.__name__: task for task in (lead_fields, fit_dipole, response, head_sphere, interpolation)}
json.dump([TASKS[job["task"]](job) for job in json.load(sys.stdin)], sys.stdout)

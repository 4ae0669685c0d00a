"""MNE-Python's view of simulated recordings: their size, their events, and the fields of the stated dipoles."""

import json
import sys

import mne
import numpy as np


def field_errors(info, truth):
    """For each dipole and MEG sensor type, the relative distance of the truth's map from MNE's field."""
    dipoles = [(k, source) for k, source in enumerate(truth["sources"]) if "position" in source]
    if not dipoles or not len(mne.pick_types(info, meg=True)):
        return []
    _, centre, _ = mne.bem.fit_sphere_to_headshape(info, dig_kinds=("extra",), units="m")
    points = np.array([source["position"] for _, source in dipoles])
    space = mne.setup_volume_source_space(pos={"rr": points, "nn": np.tile([0.0, 0, 1], (len(points), 1))})
    forward = mne.make_forward_solution(info, None, space, mne.make_sphere_model(centre, None), eeg=False)
    gain = forward["sol"]["data"].reshape(-1, len(points), 3)
    maps = np.array(truth["mixing"])[[truth["channels"].index(name) for name in forward["info"]["ch_names"]]]
    types = np.array(forward["info"].get_channel_types())
    errors = []
    for index, (k, source) in enumerate(dipoles):
        field = gain[:, index] @ source["orientation"] * source["moment"]
        for kind in set(types):
            rows = types == kind
            errors.append(np.linalg.norm(maps[rows, k] - field[rows]) / np.linalg.norm(field[rows]))
    return errors


def describe(job):
    raw = mne.io.read_raw(job["path"])
    has_triggers = "stim" in raw.get_channel_types()
    return {
        "size": [len(raw.ch_names), int(raw.n_times), raw.info["sfreq"]],
        "annotations": list(raw.annotations.description),
        "triggers": mne.find_events(raw)[:, [0, 2]].tolist() if has_triggers else [],
        "fieldErrors": field_errors(raw.info, job["truth"]),
    }


mne.set_log_level("ERROR")
json.dump([describe(job) for job in json.load(sys.stdin)], sys.stdout)

"""Reads derivatives and their raw recordings with mne-bids, and gives the rank of what was removed."""

import json
import sys
import warnings

import mne
import numpy as np
from mne_bids import find_matching_paths, read_raw_bids

mne.set_log_level("ERROR")


def describe(raw):
    positions = np.array([channel["loc"][:3] for channel in raw.info["chs"]])
    notes = raw.annotations
    return {
        "rate": raw.info["sfreq"],
        "count": int(raw.n_times),
        "names": raw.ch_names,
        "types": raw.get_channel_types(),
        "bads": raw.info["bads"],
        "line": raw.info["line_freq"],
        "positions": np.nan_to_num(positions).tolist(),
        "events": [
            [float(onset - raw.first_time), float(duration), str(label)]
            for onset, duration, label in zip(notes.onset, notes.duration, notes.description, strict=True)
        ],
    }


def read(root, description=None):
    extensions = [".vhdr", ".edf", ".bdf", ".set", ".fif"]
    (path,) = find_matching_paths(root, suffixes=["eeg", "meg"], extensions=extensions, descriptions=description)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        raw = read_raw_bids(path, verbose="WARNING")
    return path, raw, [str(warning.message) for warning in caught]


def check(case):
    path, clean, said = read(case["out"], "clean")
    _, raw, _ = read(case["raw"])
    answer = {"clean": describe(clean), "raw": describe(raw), "warnings": said}
    if clean.n_times == raw.n_times:
        picks = mne.pick_types(clean.info, eeg=True, meg=True, ref_meg=False, exclude=[])
        data = raw.get_data(picks)
        sizes = data.std(axis=1, keepdims=True) + 1e-30
        answer["removed"] = np.linalg.svd((data - clean.get_data(picks)) / sizes, compute_uv=False).tolist()
    answer["trials"] = [len(mne.read_epochs(file)) for file in path.directory.glob("*_epo.fif")]
    return answer


cases = json.load(sys.stdin)
stdout, sys.stdout = sys.stdout, sys.stderr
json.dump([check(case) for case in cases], stdout)

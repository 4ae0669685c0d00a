"""Electrode positions and BIDS sidecars as MNE-Python and MNE-BIDS read them."""

import json
import sys
import warnings
from pathlib import Path

import mne
import mne_bids
import numpy as np

warnings.simplefilter("ignore")


def listed(montage):
    return {name: position.tolist() for name, position in montage.get_positions()["ch_pos"].items()}


def spherical(name):
    """The file's own unit vectors, which have four decimals."""
    table = np.loadtxt(Path(mne.channels.__file__).parent / "data" / "montages" / f"{name}.tsv", str, skiprows=1)
    return {label: [float(value) for value in position] for label, *position in table}


def electrodes(path):
    path = Path(mne.channels.__file__).parent / "data" / "montages" / path
    montage = mne.channels.read_custom_montage(path, head_size=None if path.suffix in (".elc", ".sfp") else 0.095)
    if montage.get_positions()["nasion"] is not None:
        montage = mne.channels.transform_to_head(montage)
    return {"path": str(path), "positions": listed(montage)}


def bids(path):
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path))
    notes = raw.annotations
    return {
        "types": raw.get_channel_types(),
        "bads": raw.info["bads"],
        "events": list(zip(notes.onset.tolist(), notes.duration.tolist(), notes.description, strict=True)),
        "positions": {name: p for name, p in listed(raw.get_montage()).items() if np.isfinite(p).all()},
    }


TASKS = {"spherical": spherical, "electrodes": electrodes, "bids": bids}
json.dump([TASKS[task](*arguments) for task, *arguments in json.load(sys.stdin)], sys.stdout)

"""What MNE-Python and SciPy make of EEGLAB files."""

import json
import sys
import warnings

import mne
import numpy as np
import scipy.io

warnings.simplefilter("ignore")


def read(path, step=1):
    try:
        data = mne.io.read_raw_eeglab(path)
        samples = data.get_data()
        notes = data.annotations
        more = {
            "labels": list(notes.description),
            "onsets": notes.onset.tolist(),
            "durations": np.nan_to_num(notes.duration).tolist(),
        }
    except TypeError:  # How MNE says that the file holds trials.
        data = mne.read_epochs_eeglab(path)
        samples = np.hstack(data.get_data())
        names = {code: name for name, code in data.event_id.items()}
        more = {"tmin": data.tmin, "conditions": [names[code] for code in data.events[:, 2]]}
    positions = [channel["loc"][:3] for channel in data.info["chs"]]
    return {
        "rate": data.info["sfreq"],
        "names": data.ch_names,
        "types": data.get_channel_types(),
        "positions": [p.tolist() if np.isfinite(p).all() and p.any() else [] for p in positions],
        "samples": samples[:, ::step].tolist(),
        **more,
    }


def fields(path, channel):
    eeg = scipy.io.loadmat(path, simplify_cells=True)["EEG"]
    place = eeg["chanlocs"][channel]
    return {"fields": list(eeg), "channel": {k: v for k, v in place.items() if isinstance(v, int | float)}}


def weights(path):
    ica = mne.preprocessing.read_ica_eeglab(path)
    return {"names": ica.ch_names, "unmixing": (ica.unmixing_matrix_ @ ica.pca_components_).tolist()}


def clean(path, exclude):
    raw = mne.io.read_raw_eeglab(path, preload=True)
    ica = mne.preprocessing.read_ica_eeglab(path)
    eeg = scipy.io.loadmat(path, simplify_cells=True)["EEG"]
    stored = np.fromfile(path[:-3] + "fdt", "<f4").reshape(-1, int(eeg["nbchan"])).T
    sources = eeg["icaweights"] @ eeg["icasphere"] @ stored[eeg["icachansind"].astype(int) - 1]
    return {"sources": sources.tolist(), "cleaned": ica.apply(raw, exclude=exclude).get_data().tolist()}


def compress(path, out):
    variables = scipy.io.loadmat(path)
    scipy.io.savemat(out, {k: v for k, v in variables.items() if not k.startswith("__")}, do_compression=True)


TASKS = {"read": read, "fields": fields, "weights": weights, "clean": clean, "compress": compress}
json.dump([TASKS[task](*arguments) for task, *arguments in json.load(sys.stdin)], sys.stdout)

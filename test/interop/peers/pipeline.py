"""MNE-Python's and SciPy's side of the comparisons of preparation, trials and cleaning."""

import json
import sys

import mne
import numpy as np
from scipy import signal


def gap(ours, theirs):
    """The largest difference, as a share of the peak."""
    assert ours.shape == theirs.shape, (ours.shape, theirs.shape)
    return float(np.abs(ours - theirs).max() / np.abs(theirs).max())


def read(path):
    return mne.io.read_raw(path, preload=True)


def trials(case):
    raw = read(case["source"])
    events, ids = mne.events_from_annotations(raw)
    options = dict(tmin=-0.2, tmax=0.8, baseline=(None, 0), detrend=case["detrend"], preload=True)
    theirs = mne.Epochs(raw, events, {"square": ids["square"]}, **options).pick(case["channels"])
    ours = mne.read_epochs(case["trials"]).pick(case["channels"])
    average = mne.read_evokeds(case["averages"])[0].pick(case["channels"])
    return {
        "count": len(ours),
        "averaged": average.nave,
        "times": float(np.abs(ours.times - theirs.times).max()),
        "trials": gap(ours.get_data(), theirs.get_data()),
        "averages": gap(average.data, theirs.average().data),
    }


def prepared(case):
    raw, ours = read(case["source"]), read(case["result"])
    if "band" in case:
        raw.filter(*case["band"])
    if "notch" in case:
        raw.notch_filter(case["notch"])
    if "reference" in case:
        raw.set_eeg_reference("average")
    if "bads" in case:
        raw.info["bads"] = case["bads"]
        raw.interpolate_bads(origin=case["origin"])
    return gap(ours.get_data(), raw.get_data())


def resampled(case):
    """SciPy's polyphase resampler with our window, and MNE's own below the edge of our pass band."""
    raw, ours = read(case["source"]), read(case["result"])
    up, down = case["up"], case["down"]
    lower = max(up, down)
    window = signal.firwin(52 * lower + 1, 0.9 / lower, window=("kaiser", 8))
    theirs = signal.resample_poly(raw.get_data(), up, down, axis=1, window=window)
    inner = slice(400, ours.n_times - 400)
    rate = ours.info["sfreq"]
    passed = [one.filter(None, 0.3 * rate).get_data()[:, inner] for one in (ours.copy(), raw.resample(rate))]
    return {"scipy": gap(ours.get_data()[:, inner], theirs[:, inner]), "mne": gap(*passed)}


def cleaned(case):
    """MNE applies our decomposition to the source, and reads our exports of the cleaned data."""
    source = read(case["source"])
    expected = mne.preprocessing.read_ica(case["ica"]).apply(source.copy())
    results = {"removed": gap(source.get_data(), expected.get_data())}
    for path in case["exports"]:
        ours = read(path)
        results[path.rsplit(".", 1)[1]] = {
            "samples": gap(ours.get_data()[:, : source.n_times], expected.get_data()),
            "events": [text.removeprefix("Comment/") for text in ours.annotations.description],
            "onsets": ours.annotations.onset.tolist(),
        }
    return results


json.dump([globals()[case["kind"]](case) for case in json.load(sys.stdin)], sys.stdout)

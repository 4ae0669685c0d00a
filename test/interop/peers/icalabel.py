"""ICLabel's probabilities for given decompositions of given samples."""

import json
import sys
import warnings

import mne
import numpy as np
from mne_icalabel.iclabel import get_iclabel_features, run_iclabel

CLASSES = ["brain", "muscle", "eye", "heart", "line", "channel", "other"]


def ica_of(raw, unmixing):
    count = len(unmixing)
    ica = mne.preprocessing.ICA(count, method="infomax", fit_params={"extended": True})
    ica.info, ica.ch_names, ica.n_components_, ica.current_fit = raw.info, raw.ch_names, count, "raw"
    ica.pca_components_, ica.pca_explained_variance_, ica.unmixing_matrix_ = unmixing, np.ones(count), np.eye(count)
    return ica


def probabilities(case):
    names = case["channels"]
    samples = np.fromfile(case["samples"]).reshape(len(names), -1)
    raw = mne.io.RawArray(samples, mne.create_info(names, case["samplingRate"], "eeg"))
    # A channel without a position is left out of the maps. The package wants one for it all the same.
    placed = [row for row, position in enumerate(case["positions"]) if position]
    positions = {name: position or [0, -0.07, -0.06] for name, position in zip(names, case["positions"], strict=True)}
    raw.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
    raw.filter(1, 100 if case["samplingRate"] > 200 else None)

    # The model was trained on maps against the average, and the package derives maps from filters. So the maps
    # come from filters made to give them, and the spectra and autocorrelations from the true filters.
    mixing, unmixing = np.array(case["mixing"])[placed], np.array(case["unmixing"])
    centred = np.linalg.pinv(mixing - mixing.mean(axis=0), rcond=1e-10)
    excerpt = raw.copy().pick(placed).crop(0, 6)
    maps = get_iclabel_features(excerpt, ica_of(excerpt, centred))[0]
    _, spectra, autocorrelations = get_iclabel_features(raw, ica_of(raw, unmixing))
    rows = run_iclabel(maps, spectra, autocorrelations, backend="onnx")
    return [dict(zip(CLASSES, row.tolist(), strict=True)) for row in rows]


warnings.simplefilter("ignore")
json.dump([probabilities(case) for case in json.load(sys.stdin)], sys.stdout)

"""Cleans a file of average-referenced float64 samples in place, by extended Picard and ICLabel."""

import json
import sys
import warnings

import mne
import numpy as np
from mne_icalabel.iclabel import iclabel_label_components

LEAST_PROBABILITY = 0.8
BRAIN, OTHER = 0, 6

warnings.simplefilter("ignore")
request = json.load(sys.stdin)
names = [f"E{row}" for row in range(len(request["positions"]))]
samples = np.fromfile(request["path"]).reshape(len(names), -1)
raw = mne.io.RawArray(samples, mne.create_info(names, request["samplingRate"], "eeg"))
positions = dict(zip(names, request["positions"], strict=True))
raw.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"))
raw.set_eeg_reference("average")

fitted = raw.copy().filter(1, 100 if request["samplingRate"] > 200 else None)
ica = mne.preprocessing.ICA(
    len(names) - 1, method="picard", fit_params={"ortho": False, "extended": True}, random_state=0
).fit(fitted)
probabilities = iclabel_label_components(fitted, ica, backend="onnx")
artifacts = [
    k for k, row in enumerate(probabilities) if row.argmax() not in (BRAIN, OTHER) and row.max() >= LEAST_PROBABILITY
]
ica.apply(raw, exclude=artifacts).get_data().tofile(request["path"])
json.dump(artifacts, sys.stdout)

"""`unweave clean` in MNE-Python: read, high-pass a copy, fit Picard, look for artifacts, subtract, save."""

import json
import sys
import warnings

warnings.simplefilter("ignore")
request = json.load(sys.stdin)
if not request["numexpr"]:
    sys.modules["numexpr"] = None

import mne  # noqa: E402

raw = mne.concatenate_raws([mne.io.read_raw(path, preload=True) for path in request["files"]])
fitted = raw.copy().filter(1, None)
limit = request["maxIterations"]
options = {"ortho": False, "extended": True, "tol": 1e-5}
ica = mne.preprocessing.ICA(
    request["components"], method="picard", fit_params=options, max_iter=limit, random_state=request["seed"]
).fit(fitted)
# The least that finds an artifact: eyes by a frontal electrode, or the heart in MEG. Unweave looks for five kinds.
if "eeg" in raw:
    frontal = next(name for name in raw.ch_names if name.lower().startswith("fp"))
    ica.exclude = ica.find_bads_eog(fitted, ch_name=frontal)[0]
else:
    ica.exclude = ica.find_bads_ecg(fitted, method="correlation", threshold="auto")[0]
del fitted
ica.apply(raw).save(request["out"], overwrite=True)
unmixing = ica.unmixing_matrix_ @ ica.pca_components_[: ica.n_components_] / ica.pre_whitener_.T
json.dump({"unmixing": unmixing.tolist(), "converged": ica.n_iter_ < limit}, sys.stdout)

"""Runs a list of jobs in MNE-Python. Samples go to files of float64, channel after channel."""

import json
import sys
from pathlib import Path

import mne
import numpy as np


def plain(value):
    """JSON has no NaN: an unset number becomes 0, which FIF also uses for it."""
    return np.nan_to_num(np.asarray(value, float)).tolist()


def load(path, kind):
    if kind == "epochs":
        epochs = mne.read_epochs(path, proj=False)
        return epochs, np.hstack(epochs.get_data())
    if kind == "averages":
        averages = mne.read_evokeds(path, proj=False)
        return averages, np.hstack([average.data for average in averages])
    raw = mne.io.read_raw(path, preload=True)
    return raw, raw.get_data()


def describe_info(info):
    fits = [record["max_info"]["sss_info"] for record in info["proc_history"]]
    return {
        "rate": info["sfreq"],
        "names": info["ch_names"],
        "types": info.get_channel_types(),
        "coilTypes": [int(channel["coil_type"]) for channel in info["chs"]],
        "locations": plain([channel["loc"] for channel in info["chs"]]),
        "bads": sorted(info["bads"]),
        "filters": [info["highpass"], info["lowpass"]],
        "date": info["meas_date"] and info["meas_date"].isoformat(),
        "subject": {key: str(value) for key, value in (info["subject_info"] or {}).items()},
        "deviceToHead": info["dev_head_t"] and plain(info["dev_head_t"]["trans"].ravel()),
        "ctfHeadToHead": info["ctf_head_t"] and plain(info["ctf_head_t"]["trans"].ravel()),
        "points": sorted([int(point["kind"]), *plain(point["r"])] for point in info["dig"] or []),
        "projectors": [
            {
                "name": item["desc"],
                "kind": int(item["kind"]),
                "applied": bool(item["active"]),
                "channels": item["data"]["col_names"],
                "vectors": plain(item["data"]["data"]),
            }
            for item in info["projs"]
        ],
        "compensations": [
            {
                "grade": table["kind"],
                "channels": table["data"]["row_names"],
                "references": table["data"]["col_names"],
                "weights": plain(table["data"]["data"]),
            }
            for table in sorted(info["comps"], key=lambda table: table["kind"])
        ],
        "grade": info.compensation_grade,
        "sssRank": int(fits[0]["nfree"]) if fits else None,
        "hpiPoints": [plain([point["r"] for point in result["dig_points"]]) for result in info["hpi_results"]],
        "hpiMeasurements": len(info["hpi_meas"]),
        "kitSystem": info["kit_system_id"],
        "notes": [str(info[key]) for key in ("experimenter", "description", "acq_pars", "line_freq", "meas_id")],
    }


def describe(path, samples, kind="raw", grade=None, resave=None):
    loaded, data = load(path, kind)
    if grade is not None:
        data = loaded.apply_gradient_compensation(grade).get_data()
    data.tofile(samples)
    if kind == "averages":
        if resave:
            mne.write_evokeds(resave, loaded)
        conditions, counts = zip(*[(average.comment, average.nave) for average in loaded], strict=True)
        return describe_info(loaded[0].info) | {"tmin": loaded[0].tmin, "conditions": conditions, "averaged": counts}
    if resave:
        loaded.save(resave)
    answer = describe_info(loaded.info)
    answer["annotations"] = [
        {"onset": note["onset"], "duration": note["duration"], "label": str(note["description"])}
        for note in loaded.annotations or []
    ]
    if kind == "raw":
        return answer | {"firstSample": int(loaded.first_samp)}
    names = {code: name for name, code in loaded.event_id.items()}
    return answer | {
        "tmin": loaded.tmin,
        "conditions": [names[code] for code in loaded.events[:, 2]],
        "events": loaded.events.tolist(),
        "dropLog": loaded.drop_log,
    }


def make_files(folder):
    """A split recording with annotations, and trials from it of which one was dropped."""
    folder = Path(folder)
    info = mne.create_info(["Cz", "a channel with a long name", "depth"], 1000 / 3, ["eeg", "eog", "seeg"])
    raw = mne.io.RawArray(np.random.default_rng(0).normal(0, 1e-5, (3, 200_000)), info, first_samp=900)
    raw.set_meas_date(1_600_000_000)
    raw.set_annotations(mne.Annotations([1.5, 3.03], [0, 0.06], ["ж:1", "blink"]))
    raw.save(folder / "split_raw.fif", split_size=2_100_000)
    events = [[1400, 0, 7], [1900, 0, 5], [2400, 0, 7], [2900, 0, 5]]
    epochs = mne.Epochs(raw, events, {"left": 5, "right/soft": 7}, -0.09, 0.3, baseline=None, preload=True)
    epochs.drop([2]).save(folder / "trials-epo.fif")


def apply_ica(ica, path, samples):
    decomposition = mne.preprocessing.read_ica(ica)
    decomposition.apply(mne.io.read_raw(path, preload=True)).get_data().tofile(samples)
    return {"components": int(decomposition.n_components_), "maps": decomposition.get_components().shape}


def fit_ica(path, ica, samples, with_covariance):
    raw = mne.io.read_raw(path, preload=True)
    covariance = mne.make_ad_hoc_cov(raw.info) if with_covariance else None
    picks = mne.pick_types(raw.info, meg=True, eeg=True)[::5]
    raw.pick(picks).apply_proj().save(Path(ica).with_name(Path(ica).stem + "_raw.fif"), fmt="double")
    decomposition = mne.preprocessing.ICA(8, noise_cov=covariance, method="picard", random_state=0)
    decomposition.fit(raw).exclude = [0, 3]
    decomposition.save(ica)
    decomposition.apply(raw).get_data().tofile(samples)


JOBS = {job.__name__: job for job in (describe, make_files, apply_ica, fit_ica)}
answers = [JOBS[request.pop("job")](**request) for request in json.load(sys.stdin)]
json.dump(answers, sys.stdout, default=lambda number: number.item())

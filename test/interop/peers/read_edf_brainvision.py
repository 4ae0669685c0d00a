"""Reads EDF, BDF and BrainVision files with other programs. The request is a list of [peer, path]."""

import json
import sys

import edfio
import mne
import pyedflib


def with_mne(path):
    raw = mne.io.read_raw(path, preload=True)
    date = raw.info["meas_date"]
    has_triggers = "stim" in raw.get_channel_types()
    return {
        "names": raw.ch_names,
        "rates": [raw.info["sfreq"]] * len(raw.ch_names),
        "samples": raw.get_data().tolist(),
        "events": [[a["onset"], a["duration"], a["description"]] for a in raw.annotations],
        "start": date and date.replace(tzinfo=None).isoformat(),
        "positions": [[float(x) if x == x else None for x in ch["loc"][:3]] for ch in raw.info["chs"]],
        "filters": [raw.info["highpass"], raw.info["lowpass"]],
        "triggers": mne.find_events(raw, shortest_event=1)[:, [0, 2]].tolist() if has_triggers else [],
    }


def with_edfio(path):
    edf = edfio.read_bdf(path) if path.endswith(".bdf") else edfio.read_edf(path)
    try:
        start = edf.startdatetime.isoformat()
    except edfio.AnonymizedDateError:
        start = None
    return {
        "names": list(edf.labels),
        "rates": [signal.sampling_frequency for signal in edf.signals],
        "units": [signal.physical_dimension for signal in edf.signals],
        "samples": [signal.data.tolist() for signal in edf.signals],
        "events": [[a.onset, a.duration or 0, a.text] for a in edf.annotations],
        "start": start,
        "continuous": edf.is_continuous,
    }


def with_pyedflib(path):
    with pyedflib.EdfReader(path) as edf:
        signals = range(edf.signals_in_file)
        annotations = zip(*edf.readAnnotations(), strict=True)
        return {
            "names": edf.getSignalLabels(),
            "rates": edf.getSampleFrequencies().tolist(),
            "units": [edf.getPhysicalDimension(i) for i in signals],
            "samples": [edf.readSignal(i).tolist() for i in signals],
            "events": [[onset, max(0, duration), str(text)] for onset, duration, text in annotations],
            "start": edf.getStartdatetime().replace(microsecond=edf.starttime_subsecond // 10).isoformat(),
        }


PEERS = {"mne": with_mne, "edfio": with_edfio, "pyedflib": with_pyedflib}


def read(peer, path):
    try:
        return PEERS[peer](path)
    except Exception as error:
        return {"error": repr(error)}


json.dump([read(peer, path) for peer, path in json.load(sys.stdin)], sys.stdout)

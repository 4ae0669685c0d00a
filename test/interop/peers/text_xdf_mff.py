"""Read delimited text with NumPy, XDF with pyxdf and MFF with MNE-Python, and write MFF with mffpy."""

import csv
import json
import sys
from contextlib import redirect_stdout
from datetime import UTC, datetime

import numpy as np


def table(path, skip, columns):
    return np.loadtxt(path, delimiter=",", skiprows=skip, usecols=columns, encoding="utf-8-sig").T.tolist()


def cells(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def xdf(path):
    import pyxdf

    streams, _ = pyxdf.load_xdf(path)
    return [
        {
            "name": stream["info"]["name"][0],
            "stamps": stream["time_stamps"].tolist(),
            "values": np.array(stream["time_series"]).T.tolist(),
            "segments": [[int(first), int(last)] for first, last in stream["info"]["segments"]],
        }
        for stream in streams
    ]


def mff(path):
    import mne

    raw = mne.io.read_raw_egi(path, events_as_annotations=True)
    eeg = raw.copy().pick("eeg")
    return {
        "names": eeg.ch_names,
        "samples": eeg.get_data().tolist(),
        "positions": [channel["loc"][:3].tolist() for channel in eeg.info["chs"]],
        "start": raw.info["meas_date"].isoformat(),
        "events": [[float(note["onset"]), note["description"]] for note in raw.annotations],
    }


def write_mff(path):
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    samples = np.random.default_rng(0).normal(0, 20, (33, 300)).astype(np.float32)
    signal = BinWriter(sampling_rate=250)
    signal.add_block(samples[:, :100])
    signal.add_block(samples[:, 100:200])
    signal.add_block(samples[:, 200:], offset_us=1_000_000)
    writer = Writer(path)
    writer.addxml("fileInfo", recordTime=datetime(2020, 1, 2, 3, 4, 5, 678, tzinfo=UTC))
    writer.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    writer.addbin(signal)
    writer.write()
    return samples.tolist()


TASKS = {task.__name__: task for task in (table, cells, xdf, mff, write_mff)}

# mffpy prints remarks.
with redirect_stdout(sys.stderr):
    answers = [TASKS[name](*arguments) for name, *arguments in json.load(sys.stdin)]
json.dump(answers, sys.stdout)

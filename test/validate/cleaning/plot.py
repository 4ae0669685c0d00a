"""Draws traces before and after cleaning, what was removed, and their spectra."""

import json
import sys

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import welch

request = json.load(sys.stdin)
names, rate = request["names"], request["samplingRate"]
before, after = np.fromfile(request["stem"] + ".f64").reshape(2, len(names), -1)
views = {"before": before, "after": after, "removed": before - after}
times = np.arange(before.shape[1]) / rate
length = min(len(times) - 1, round(10 * rate))
if "onset" in request:
    start = round(request["onset"] * rate)
else:
    energy = np.cumsum((views["removed"] ** 2).sum(axis=0))
    start = int(np.argmax(energy[length:] - energy[:-length]))
spacing = 8 * 1.4826 * np.median(np.abs(before))
offsets = -np.arange(len(names))

figure = Figure(figsize=(20, 13), layout="constrained")
figure.suptitle(f"{request['title']}: traces are {spacing:.2g} {request['unit']} apart")
axes = figure.subplots(3, 3, height_ratios=[4, 2.5, 1])
for column, (name, signals) in enumerate(views.items()):
    for row, shown in enumerate([slice(start, start + length), slice(None)]):
        axes[row, column].plot(times[shown], signals[:, shown].T / spacing + offsets, "k", linewidth=0.5 - 0.3 * row)
        axes[row, column].set(ylim=(-len(names) - 1, 2), title=name, xlabel="s", xmargin=0)
        axes[row, column].set_yticks(offsets, names, fontsize=7)
    hz, power = welch(signals, rate, nperseg=min(length, round(4 * rate)))
    axes[2, column].plot(hz, 10 * np.log10(power.T + 1e-40), linewidth=0.4)
    axes[2, column].set(xlabel="Hz", ylabel="dB", xlim=(0, min(rate / 2, 160)))
    if column:
        axes[2, column].set_ylim(axes[2, 0].get_ylim())
figure.savefig(request["stem"] + ".png", dpi=90)
json.dump(None, sys.stdout)

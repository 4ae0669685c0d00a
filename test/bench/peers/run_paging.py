"""Times page turns in MNE-Python's matplotlib browser, drawn off screen."""

import json
import sys
import time

import matplotlib
import mne
from matplotlib.backend_bases import KeyEvent

matplotlib.use("Agg")
request = json.load(sys.stdin)
raw = mne.io.read_raw_edf(request["path"])
figure = raw.plot(duration=10, n_channels=64, highpass=request["highpass"], lowpass=request["lowpass"], show=False)
seconds = []
for _ in range(3):
    started = time.perf_counter()
    figure.canvas.callbacks.process("key_press_event", KeyEvent("key_press_event", figure.canvas, "shift+right"))
    seconds.append(time.perf_counter() - started)
assert figure.mne.t_start == 30
json.dump(seconds, sys.stdout)

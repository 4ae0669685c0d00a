"""Times python-picard from centred samples to filters, as Unweave's `seconds` does."""

import json
import sys
import time
import warnings

import numpy as np

warnings.simplefilter("ignore")
request = json.load(sys.stdin)
if not request["numexpr"]:
    sys.modules["numexpr"] = None

from picard import picard  # noqa: E402

data = np.fromfile(request["samples"]).reshape(request["channelCount"], -1)
started = time.perf_counter()
whitener, rotation, _, iterations = picard(
    data / data.std(),
    n_components=request["components"],
    ortho=False,
    extended=True,
    tol=1e-5,
    max_iter=request["maxIterations"],
    random_state=request["seed"],
    return_n_iter=True,
)
seconds = time.perf_counter() - started
json.dump({"seconds": seconds, "iterations": iterations, "unmixing": (rotation @ whitener).tolist()}, sys.stdout)

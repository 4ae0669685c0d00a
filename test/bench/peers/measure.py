"""Runs a command and measures it. A child's peak memory starts at its parent's, so the parent has to be this small."""

import json
import resource
import subprocess
import sys
import time

request = json.load(sys.stdin)
started = time.perf_counter()
ended = subprocess.run(request["command"], input=request["input"], capture_output=True, text=True, check=False)
seconds = time.perf_counter() - started
if ended.returncode:
    sys.exit(ended.stderr)
peak_bytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
json.dump({"output": ended.stdout, "seconds": seconds, "megabytes": peak_bytes / 1e6}, sys.stdout)

import { resolve } from "node:path";
import { python, runPython } from "../support/python.ts";

export const THREADS = 2;

/** A peer at its best: the BLAS kernels of this processor, on as many threads as we use. */
const BEST = {
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
  OPENBLAS_NUM_THREADS: String(THREADS),
  // NumPy and SciPy each bring a BLAS, whose idle threads would otherwise spin on the other's cores.
  OPENBLAS_THREAD_TIMEOUT: "18",
  OMP_NUM_THREADS: String(THREADS),
  NUMEXPR_NUM_THREADS: String(THREADS),
};

const scriptPath = (script) => resolve(import.meta.dirname, "peers", script);

/** Runs a script of test/bench/peers. */
export const timePeer = (script, request) => runPython(scriptPath(script), request, BEST);

export const peerCommand = (script) => [python, scriptPath(script)];

/** The `output` of a command, its `seconds` from start to exit, and its peak resident `megabytes`. */
export const measureProcess = (command, input = "") => timePeer("measure.py", { command, input });

import { resolve } from "node:path";
import { runPython } from "../support/python.ts";

export const THREADS = 2;

/** Runs a script of test/bench/peers at its best: the BLAS kernels of this processor, on as many threads as we use. */
export function timePeer(script, request) {
  const threads = String(THREADS);
  return runPython(resolve(import.meta.dirname, "peers", script), request, {
    OPENBLAS_CORETYPE: undefined,
    OPENBLAS_L2_SIZE: undefined,
    OPENBLAS_NUM_THREADS: threads,
    OMP_NUM_THREADS: threads,
    NUMEXPR_NUM_THREADS: threads,
  });
}

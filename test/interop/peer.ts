import { resolve } from "node:path";
import { runPython } from "../support/python.ts";

/** Runs a script of test/interop/peers. It gets `request` as JSON on standard input and prints its answer as JSON. */
export const askPeer = (script, request) => runPython(resolve(import.meta.dirname, "peers", script), request);

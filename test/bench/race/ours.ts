// Unweave's side of a race, as a process of its own: times one fit, the process's first, from samples to filters.
import { readFileSync } from "node:fs";
import { toRows } from "../../../common/math/matrix.ts";
import { resolveParameters } from "../../../common/model/methods.ts";
import { findMethod } from "../../../native-workers/methods/table.ts";
import { createTeam } from "../../../native-workers/backend/threads/team.ts";
import { loadSamples } from "./samples.ts";

const request = JSON.parse(readFileSync(0, "utf8"));
const team = createTeam(request.threads);
const method = findMethod(request.method);
const fitInput = await loadSamples(team, request, method, request.seed);
const started = performance.now();
const input = fitInput();
if (!method.streams) void input.whitened;
const whiteningSeconds = (performance.now() - started) / 1000;
const { unmixing, iterations, converged } = method.fit(input, resolveParameters(method, request.parameters));
const seconds = (performance.now() - started) / 1000;
console.log(JSON.stringify({ seconds, whiteningSeconds, iterations, converged, unmixing: toRows(unmixing) }));
team.close();

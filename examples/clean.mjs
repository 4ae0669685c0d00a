// Cleans a recording: node clean.mjs rest.edf rest-clean.fif
import { clean, decompose, open, write } from "unweave";

const [input, output] = process.argv.slice(2);

const recording = await open(input);
const fit = await decompose(recording, { method: "picard", seed: 1 });
if (!fit.converged) throw new Error("The fit has not converged.");

const cleaned = await clean(fit);
const written = await write(cleaned, output);

for (const warning of written.warnings) console.warn(warning);
for (const { kind, found } of cleaned.removals) console.log(`${kind}: ${found ?? "nothing was removed"}`);
console.log(`${cleaned.check.summary} Wrote ${written.files[0]}`);

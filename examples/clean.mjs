// Removes the eye components of a recording: node clean.mjs rest.edf rest-clean.fif
import { clean, decompose, open, write } from "unweave";

const [input, output] = process.argv.slice(2);

const recording = await open(input, { pipeline: { prepare: { autoBads: true } } });
const fit = await decompose(recording, { method: "picard", seed: 1 });
if (!fit.converged) throw new Error("The fit has not converged.");

const eyes = fit.components.filter(({ label, confidence }) => label === "eye" && confidence >= 0.8);
const cleaned = await clean(fit, { reject: eyes.map(({ id }) => id) });
const written = await write(cleaned, output);

for (const warning of written.warnings) console.warn(warning);
console.log(`Removed components ${cleaned.rejected.join(", ") || "(none)"} and wrote ${written.files[0]}`);

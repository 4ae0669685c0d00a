// Does in the app of the given folder what a user would in its window, on the files of the working folder.
import { resolve } from "node:path";
import { loadShell } from "../support/shell.ts";

const shell = loadShell(resolve("home"), { root: process.argv[2] });
await shell.system.becomeReady();
const { call, edit, succeed } = await shell.page();
const removals = async () => (await call("review.check")).removals;

await call("workspace.open", { path: resolve("hdf5.set") });
const hdf5Samples = (await call("view.recording")).sampleCount;

await call("workspace.open", { path: resolve("eeg.edf") });
// Repeated fits have a worker bundle of their own, which starts only for enough work.
await edit(({ separate }) => (separate.reliability = { runs: 200, vary: "both" }));
await succeed("job.decompose");
await succeed("job.export", { path: resolve("clean.edf"), force: false, options: {} });
await succeed("job.export", { path: resolve("r.html"), force: false, options: { content: "report" } });
const result = { hdf5Samples, paradigms: (await call("app.catalogue")).paradigms.length, removals: await removals() };

await call("workspace.saveAs", { path: resolve("p.unweave"), force: false });
await call("workspace.close");
await call("workspace.open", { path: resolve("p.unweave") });
console.log(JSON.stringify({ ...result, removalsOnReopening: await removals() }));
await shell.quit();

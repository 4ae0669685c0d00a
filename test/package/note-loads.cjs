// Loaded first in every thread. The app does without a helper thread that fails, so its results alone would not show one.
const { appendFileSync } = process.getBuiltinModule("node:fs");
const { registerHooks } = process.getBuiltinModule("node:module");
const { fileURLToPath } = process.getBuiltinModule("node:url");

const note = (text) => appendFileSync("loads.log", `${text}\n`);

process.on("uncaughtExceptionMonitor", (error) => note(`Fault: ${error}`));
registerHooks({
  load(url, context, next) {
    if (url.startsWith("file:")) note(fileURLToPath(url));
    return next(url, context);
  },
});

import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createApi } from "../../main/api/dispatch.ts";
import { writeDemoFile } from "./demo-file.ts";
import { scratchFolder } from "./scratch.ts";
import { windowOn } from "./window.ts";

/** The app as its window uses it, until the running test ends. */
export function startApp(folder) {
  const api = createApi({ home: join(folder, "home"), threads: 1 });
  onTestFinished(api.close);
  return windowOn(api);
}

export async function decomposedApp() {
  const folder = scratchFolder();
  const app = startApp(folder);
  mkdirSync(join(folder, "study"));
  const path = await writeDemoFile(join(folder, "study"));
  await app.call("workspace.open", { path });
  await app.finish("job.decompose");
  return { folder, app, path, project: join(folder, "study", "p.unweave") };
}

import { spawn } from "node:child_process";
import { join, resolve } from "node:path";
import { fromFailure } from "../../engine/failure.ts";
import { startServer } from "../browser/server.ts";
import { pageFolder } from "../static-files.ts";
import { findElectron, hasDisplay } from "./find-electron.ts";
import { print } from "./output.ts";

function openInBrowser(url: string): void {
  const [command, ...args] = { darwin: ["open"], win32: ["rundll32", "url.dll,FileProtocolHandler"] }[
    process.platform as string
  ] ?? ["xdg-open"];
  // The address has been printed, so a missing browser is no failure.
  spawn(command, [...args, url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}

/** Runs the browser host until it is interrupted. */
export async function serve(
  path: string | undefined,
  { port = 0, open = true, why = "" }: { port?: number; open?: boolean; why?: string },
): Promise<void> {
  const { createApi } = await import("../../api/dispatch.ts");
  const api = createApi();
  const interrupted = new Promise((stop) => process.once("SIGINT", stop).once("SIGTERM", stop));
  try {
    const reply = path === undefined ? undefined : await api.dispatch("workspace.open", { path });
    if (reply && "failure" in reply) throw fromFailure(reply.failure);
    const server = await startServer(api, pageFolder(), port);
    print(`${why}Unweave runs in the browser at ${server.url}`);
    if (open && hasDisplay()) openInBrowser(server.url);
    await interrupted;
    await server.close();
  } finally {
    await api.close();
  }
}

/** Opens the app: in Electron where that can run, and else in the browser. */
export async function launch(path: string | undefined): Promise<void> {
  if (!hasDisplay()) return serve(path, { why: "There is no display, so " });
  const electron = findElectron();
  if (!electron)
    return serve(path, { why: "Electron's binary is not installed (in a clone: npx --no install-electron), so " });
  const status = await new Promise<number | null>((done) =>
    spawn(electron, [join(import.meta.dirname, "..", ".."), ...(path ? [resolve(path)] : [])], { stdio: "inherit" })
      .on("error", () => done(1))
      .on("exit", done),
  );
  if (status !== 0) await serve(path, { why: "Electron has stopped with an error, so " });
}

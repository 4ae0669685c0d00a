import { noteChecksum, uncheckedFile } from "../project/files.ts";
import type { Project } from "../project/project.ts";
import { createEngine } from "../engine/engine.ts";

/** Takes the full sums of a project's files in the background, so that opening a large one waits for none. */
export interface Checksums {
  /** Goes through the files whose sums are due. */
  start(project: Project): void;
  isRunning(): boolean;
  stop(): Promise<void>;
}

export function createChecksums(): Checksums {
  const engine = createEngine(1);
  let wanted: Project | undefined;
  let running: Promise<void> | undefined;
  let isStopping = false;

  async function work(): Promise<void> {
    for (let project; (project = wanted);) {
      wanted = undefined;
      for (let file, last = 0; !isStopping && (file = uncheckedFile(project, last)); last = file.id) {
        try {
          noteChecksum(project, file, await engine.run("sumFile", file.path));
        } catch {
          // A file that is missing or being written to stays due.
        }
      }
      await engine.release();
    }
  }

  return {
    start(project) {
      if (isStopping || project.readOnly || !uncheckedFile(project, 0)) return;
      wanted = project;
      running ??= work()
        .catch(() => {})
        .finally(() => (running = undefined));
    },
    isRunning: () => running !== undefined,
    async stop() {
      [wanted, isStopping] = [undefined, true];
      engine.cancel();
      await running;
      isStopping = false;
    },
  };
}

// The job scripts of a BIDS study, and the memory and cores that they ask for.
import { CancelledError } from "../../../common/errors.ts";
import { defaultPipeline, type Pipeline } from "../../../common/model/pipeline.ts";
import type { FoundRecording } from "../../../common/model/study.ts";
import type { Needs } from "../../pipeline/fit/memory-needs.ts";
import type { Folders } from "../bids/layout.ts";
import type { TaskRunner } from "../task-runner.ts";
import { arrayScript, checkDirectives, type Directives, type Job, jobScript, MOST_TASKS } from "./script.ts";

export interface SlurmRequest {
  folders: Folders;
  recordings: FoundRecording[];
  /** Absent for the group level alone. */
  pipeline?: Pipeline;
  /** The words that start Unweave on a node. */
  program: string[];
  /** The options of `unweave bids` that every job gets. */
  options: string[];
  /** The labels that were asked for, without "sub-". */
  participants?: string[];
  /** The user's own, which take the place of the estimates. */
  directives: Directives;
  threads?: number;
  /** How many tasks may run at once. */
  limit?: number;
}

export interface SlurmPlan {
  /** The scripts of the participant level, one for every `MOST_TASKS` people. */
  arrays: string[];
  group: string;
  /** Such as "sub-01". */
  people: string[];
}

/** Hears of a recording that cannot be read, and so will fail in its job. */
type OnUnreadable = (name: string, error: unknown) => void;

/** A task that passes its memory is killed, which costs more than asking for a little too much. */
const HEADROOM = 1.25;
const STEP_MIB = 128;
const LEAST: Needs = { bytes: 2 ** 29, cores: 1 };

/** The tasks of an array all get the same, and a task takes its recordings in turn: so the largest recording decides. */
async function largestNeeds(
  engine: TaskRunner,
  { recordings, threads, pipeline = defaultPipeline() }: SlurmRequest,
  onUnreadable: OnUnreadable,
): Promise<Needs> {
  const most = { ...LEAST };
  for (const { path, name } of recordings) {
    try {
      const { bytes, cores } = await engine.run("needs", { path, pipeline, decomposition: null }, threads);
      Object.assign(most, { bytes: Math.max(most.bytes, bytes), cores: Math.max(most.cores, cores) });
    } catch (error) {
      if (error instanceof CancelledError) throw error;
      onUnreadable(name, error);
    }
  }
  return most;
}

export async function planStudy(
  engine: TaskRunner,
  request: SlurmRequest,
  onUnreadable: OnUnreadable,
): Promise<SlurmPlan> {
  const { folders, recordings, pipeline, program, options, participants = [], directives: given } = request;
  checkDirectives(given);
  const { bytes, cores } = await largestNeeds(engine, request, onUnreadable);
  const mebibytes = STEP_MIB * Math.ceil((HEADROOM * bytes) / 2 ** 20 / STEP_MIB);
  const jobOf = (level: string, log: string, threads: number, more: string[] = []): Job => ({
    directives: new Map([
      ...Object.entries({ "job-name": `unweave-${level}`, output: `${level}-${log}.log`, nodes: "1", ntasks: "1" }),
      ["cpus-per-task", String(threads)],
      ...(given.has("mem-per-cpu") ? [] : [["mem", `${mebibytes}M`] as const]),
      ...given,
    ]),
    folder: process.cwd(),
    command: [...program, "bids", folders.raw, folders.out, level, ...options, ...more],
  });
  const people = pipeline ? [...new Set(recordings.map(({ name }) => name.split("/")[0]))] : [];
  const task = jobOf("participant", "%A_%a", request.threads ?? cores);
  const arrays = Array.from({ length: Math.ceil(people.length / MOST_TASKS) }, (_, at) =>
    arrayScript(task, people.slice(at * MOST_TASKS, (at + 1) * MOST_TASKS), request.limit),
  );
  // After some participants were submitted again, the report should still cover them all.
  const labels = pipeline ? [] : participants.map((label) => `--participant-label=sub-${label}`);
  return { arrays, group: jobScript(jobOf("group", "%j", 1, labels)), people };
}

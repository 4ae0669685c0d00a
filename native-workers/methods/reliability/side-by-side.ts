// Repeated fits in parallel. Much of a fit is small algebra that a team cannot share, so each thread takes whole fits.
import { dirname, extname, join } from "node:path";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Parameters } from "../../../common/model/methods.ts";
import type { FitInput, Method } from "../method.ts";
import { BEATS, CLAIMED, claims, REPLIED, type Reply, type RunnerData } from "./queue.ts";
import { type Outcome, type Repeat, repeatFit } from "./repeat.ts";
import { changedInput } from "./resample.ts";
import { heldBytes, holdStream, plainParts, type SharedInput, streamOfHeld } from "./shared-input.ts";

/** Longer data are read anew by one fit after another, whose passes are long enough to keep a whole team busy. */
const MOST_HELD_BYTES = 4e8;
/** For all runners together. */
const MOST_RUNNER_BYTES = 1e9;
/** A runner's heap and code. */
const RUNNER_BASE_BYTES = 8e7;
/** With less work left, runners would hardly have started and warmed up by its end. */
const LEAST_SHARED_MS = 300;
const PAUSE_MS = 50;
/** Runners that report no progress for so long are taken for dead, and their fits are done again. */
const MOST_SILENT_PAUSES = 600;

/**
 * Holds the samples in shared memory if the repeats read them and they fit, which also spares filtering them again.
 * `shared` collects what else a fit on the returned input asks for. None of this depends on the number of threads.
 */
function shareInput(input: FitInput, readsStream: boolean): { input: FitInput; shared?: SharedInput } {
  const streams = { stream: readsStream ? input.stream : undefined, emptyRoom: input.emptyRoom };
  const bytes = Object.values(streams).reduce((sum, stream) => sum + (stream ? heldBytes(stream) : 0), 0);
  if (bytes > MOST_HELD_BYTES) return { input };
  const [stream, emptyRoom] = Object.values(streams).map((own) => own && holdStream(own, input.onProgress));
  const shared: SharedInput = { plain: plainParts(input), stream, emptyRoom, conditions: new Map() };
  const noting = changedInput(input, {
    stream: stream ? streamOfHeld(stream, (start, stop) => input.stream.read(start, stop)) : input.stream,
    emptyRoom: emptyRoom && streamOfHeld(emptyRoom, (start, stop) => input.emptyRoom!.read(start, stop)),
    conditions(names) {
      const conditions = input.conditions(names);
      shared.conditions.set(JSON.stringify(names), conditions);
      return conditions;
    },
    get whitening() {
      shared.plain = { ...shared.plain, whitening: input.whitening };
      return input.whitening;
    },
    get whitened() {
      return (shared.whitened = input.whitened);
    },
  });
  return { input: noting, shared };
}

/** How many fits run at once, if each needs so many bytes of its team's memory. */
export function laneCount(threadCount: number, fitCount: number, fitBytes: number): number {
  return Math.min(threadCount, fitCount, 1 + Math.floor(MOST_RUNNER_BYTES / (RUNNER_BASE_BYTES + fitBytes)));
}

function startRunner(data: Omit<RunnerData, "port">): { replies(): Reply[]; stop(): void } {
  // In the sources and in a bundle alike, the runner's script lies beside this file.
  const here = import.meta.filename;
  const { port1, port2: port } = new MessageChannel();
  const options = { workerData: { ...data, port }, transferList: [port], execArgv: [] };
  const worker = new Worker(join(dirname(here), `repeat-runner${extname(here)}`), options);
  // The leading thread redoes the fit of a runner that fails, and so meets any real fault itself.
  worker.on("error", () => {}).unref();
  return {
    replies() {
      const replies: Reply[] = [];
      for (let next; (next = receiveMessageOnPort(port1));) replies.push(next.message as Reply);
      return replies;
    },
    stop() {
      port1.close();
      void worker.terminate();
    },
  };
}

/**
 * The outcome of each repeat, with the same bits whichever thread fits it. The first is fitted alone, to learn the
 * time, memory and input that one needs. Nobody waits for runners to start: the leading thread takes repeats too.
 */
export function repeatSideBySide(
  method: Method,
  given: FitInput,
  parameters: Parameters,
  repeats: Repeat[],
): Outcome[] {
  const { team } = given;
  const outcomes = new Map<number, Outcome>();
  const counters = new Int32Array(new SharedArrayBuffer(12));
  const runners: ReturnType<typeof startRunner>[] = [];
  let answered = 0;

  function report(): void {
    for (const { index, outcome } of runners.flatMap((runner) => runner.replies())) {
      if (outcome) outcomes.set(index, outcome);
      answered++;
    }
    // The fit that is being repeated counts as the first run.
    const [done, all] = [outcomes.size + 1, repeats.length + 1];
    given.onProgress({ stage: `Reliability, run ${Math.min(done + 1, all)} of ${all}`, fraction: done / all });
  }

  const { input: own, shared } = shareInput(given, method.streams || repeats[0].sampleSeed !== undefined);
  const input = changedInput(own, { onProgress: report });
  function fit(index: number): void {
    report();
    outcomes.set(index, repeatFit(method, input, parameters, repeats[index]));
    answered++;
  }

  function awaitRunners(): void {
    for (let silent = 0; silent < MOST_SILENT_PAUSES;) {
      const [replied, beats] = [REPLIED, BEATS].map((place) => Atomics.load(counters, place));
      report();
      if (answered === repeats.length) return;
      Atomics.wait(counters, REPLIED, replied, PAUSE_MS);
      silent = Atomics.load(counters, BEATS) === beats ? silent + 1 : 0;
    }
  }

  const began = performance.now();
  const fitBytes = team.peakBytes(() => fit(0)) + (shared?.whitened?.data.byteLength ?? 0);
  const left = repeats.length - 1;
  const lanes = laneCount(team.threadCount, left, fitBytes);
  if (shared && lanes > 1 && left * (performance.now() - began) >= LEAST_SHARED_MS) {
    const threadCount = Math.floor(team.threadCount / lanes);
    counters[CLAIMED] = 1;
    try {
      while (runners.length < lanes - 1)
        runners.push(startRunner({ methodId: method.id, parameters, shared, repeats, threadCount, counters }));
      team.narrowed(team.threadCount - runners.length * threadCount, () => {
        for (const index of claims(counters, repeats.length)) fit(index);
      });
      awaitRunners();
    } finally {
      for (const runner of runners.splice(0)) runner.stop();
    }
  }
  for (const index of repeats.keys()) if (!outcomes.has(index)) fit(index);
  return repeats.map((_, index) => outcomes.get(index)!);
}

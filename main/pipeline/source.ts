import { basename, resolve } from "node:path";
import { InputError } from "../../common/errors.ts";
import type { Pipeline } from "../../common/model/pipeline.ts";
import type { RecordingEvent, RecordingHeader } from "../../common/model/recording.ts";
import { clockDuration } from "../../common/model/timeline.ts";
import type { OpenedFile } from "../formats/format.ts";
import { nameList } from "../../common/text/name-list.ts";
import { openRecording } from "../formats/open.ts";
import { recordingOfParts } from "../../native-workers/recording/ranges.ts";

interface Run {
  name: string;
  condition: string;
  file: OpenedFile;
}

/** Opens a recording, with the runs that the pipeline joins to it. The caller closes it. */
export async function openSource(
  path: string,
  pipeline: Pick<Pipeline, "reading" | "condition" | "runs">,
): Promise<OpenedFile> {
  if (pipeline.runs.length === 0) return openRecording(path, pipeline.reading);
  const runs: Run[] = [];
  try {
    for (const run of [{ path, condition: pipeline.condition }, ...pipeline.runs]) {
      runs.push({
        name: basename(run.path),
        condition: run.condition,
        file: await openRecording(resolve(run.path), pipeline.reading),
      });
    }
    return joinRuns(runs);
  } catch (error) {
    for (const { file } of runs) file.close();
    throw error;
  }
}

/** For each channel of the first run, where it is in another. */
function matchChannels(first: Run, run: Run): number[] {
  const [a, b] = [first.file.header, run.file.header];
  const refuse = (difference: string): InputError =>
    new InputError(`${run.name} cannot be joined to ${first.name}: ${difference}.`);
  if (a.trials || b.trials) throw refuse("only continuous recordings can be joined, and one of them holds trials");
  if (Math.abs(a.samplingRate / b.samplingRate - 1) > 1e-7) {
    throw refuse(`it is sampled at ${b.samplingRate} Hz and not at ${a.samplingRate} Hz. Resample one of them first`);
  }
  if (a.meg?.compensationGrade !== b.meg?.compensationGrade) throw refuse("their compensation grades differ");
  const places = a.channels.map(({ name, unit }) =>
    b.channels.findIndex((other) => other.name === name && other.unit === unit),
  );
  const missing = a.channels.filter((_, index) => places[index] < 0).map(({ name }) => name);
  if (missing.length) throw refuse(`it lacks ${nameList(missing)}, or has them in another unit`);
  return places;
}

function joinWarnings([first, ...others]: Run[]): string[] {
  const { meg, channels } = first.file.header;
  const translation = (header: RecordingHeader): number[] =>
    [3, 7, 11].map((at) => header.meg?.deviceToHead?.data[at] ?? 0);
  const warnings = others.flatMap(({ name, file: { header } }) => {
    const moved = Math.hypot(...translation(header).map((value, axis) => value - translation(first.file.header)[axis]));
    return [
      ...header.warnings.map((warning) => `${name}: ${warning}`),
      ...(moved > 0.005
        ? [`The head lies ${Math.round(moved * 1000)} mm away in ${name}, so the same source has another map there.`]
        : []),
      ...(header.channels.length > channels.length ? [`Channels that only ${name} has were left out.`] : []),
    ];
  });
  if (meg?.sssRank) {
    warnings.push(
      `Runs that went through SSS separately span different subspaces. The rank stays capped at the first run's ${meg.sssRank}.`,
    );
  }
  return [...first.file.header.warnings, ...warnings];
}

/** Lays runs end to end on one clock, with a break at each join. A run's condition becomes an event that lasts through it. */
function joinRuns(runs: Run[]): OpenedFile {
  const first = runs[0].file.header;
  let [sample, seconds] = [0, 0];
  const parts = runs.map((run) => {
    const { header } = run.file;
    const duration = clockDuration(header);
    const part = {
      ...run,
      header,
      places: matchChannels(runs[0], run),
      start: sample,
      stop: sample + header.sampleCount,
      onset: seconds,
      duration,
    };
    [sample, seconds] = [part.stop, seconds + duration];
    return part;
  });
  const events = parts.flatMap(({ header, onset, duration, condition }): RecordingEvent[] => [
    ...(condition ? [{ onset, duration, label: condition }] : []),
    ...header.events.map((event) => ({ ...event, onset: event.onset + onset })),
  ]);
  const header: RecordingHeader = {
    ...first,
    sampleCount: sample,
    channels: first.channels.map((channel, index) => {
      const twins = parts.map((part) => part.header.channels[part.places[index]]);
      const resolution = Math.max(...twins.map((twin) => twin.resolution ?? 0)) || undefined;
      return { ...channel, resolution, bad: twins.some(({ bad }) => bad) || undefined };
    }),
    segments: parts.flatMap((part) =>
      part.header.segments.map((segment) => ({ ...segment, onset: segment.onset + part.onset })),
    ),
    events: events.sort((a, b) => a.onset - b.onset),
    warnings: joinWarnings(runs),
  };
  return {
    ...recordingOfParts(header, parts, (part, start, stop, channels) =>
      part.file.read(
        start - part.start,
        stop - part.start,
        channels.map((index) => part.places[index]),
      ),
    ),
    files: runs.flatMap(({ file }) => file.files),
    close: () => runs.forEach(({ file }) => file.close()),
  };
}

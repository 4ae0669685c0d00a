import { basename } from "node:path";
import { clockDuration } from "../../../common/model/timeline.ts";
import { nameList } from "../../../common/text/name-list.ts";
import type { Flags } from "./options.ts";
import { print, printJson, warn } from "./output.ts";
import { inputOf, withEngine } from "./run.ts";

function tally(labels: string[]): string {
  const groups = Map.groupBy(labels, (label) => label);
  return (
    nameList(
      [...groups].map(([label, members]) => `${label} (${members.length})`),
      20,
    ) || "none"
  );
}

export function info(file: string, flags: Flags): Promise<void> {
  return withEngine(flags.threads ?? 1, async (engine) => {
    const input = await inputOf(engine, file, flags);
    const { header } = await engine.run("header", input);
    const { events, notes, alignment } = await engine.run("events", input);
    const { format, samplingRate, sampleCount, segments, startTime, trials } = header;
    const warnings = [...header.warnings, ...notes];
    warn(warnings);
    if (flags.json) {
      const channels = header.channels.map(({ name, type, unit, position, nativeRate, bad }) => ({
        name,
        type,
        unit,
        position,
        nativeRate,
        bad,
      }));
      return printJson({
        format,
        samplingRate,
        sampleCount,
        startTime,
        channels,
        events,
        segments,
        trials,
        alignment,
        warnings,
      });
    }
    const lines = {
      File: `${basename(file)} (${format})`,
      Start: startTime?.replace("T", " ") ?? "unknown",
      Length: `${+clockDuration(header).toFixed(3)} s, ${sampleCount} samples at ${+samplingRate.toFixed(4)} Hz`,
      [trials ? "Trials" : "Segments"]: trials ? tally(trials.conditions) : String(segments.length),
      Channels: tally(header.channels.map(({ type }) => type)),
      Names: nameList(
        header.channels.map(({ name }) => name),
        40,
      ),
      Positions: `${header.channels.filter(({ position, coil }) => position ?? coil).length} of ${header.channels.length} channels`,
      Events: tally(events.map(({ label }) => label)),
    };
    print(
      Object.entries(lines)
        .map(([name, value]) => name.padEnd(11) + value)
        .join("\n"),
    );
  });
}

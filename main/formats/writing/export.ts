import { basename, extname } from "node:path";
import { UsageError } from "../../../common/errors.ts";
import { ignoreProgress, type OnProgress } from "../../../common/api/progress.ts";
import type { Recording } from "../../../common/model/recording.ts";
import { anonymiseHeader } from "./anonymise.ts";
import type { WritePlan, Writer } from "../format.ts";
import { openAsStored } from "../open.ts";
import { checkOutputPath, writeStaged } from "../../io/staged-output.ts";
import { findTriggers, mergeEvents, type TriggerOptions, triggerChannels } from "../timing/triggers.ts";
import { writers } from "../writers.ts";

export interface PlanOptions {
  anonymise?: boolean;
  /** How codes on trigger channels become events; false where the header's events include them already. */
  triggers?: TriggerOptions | false;
  /** By default the one for the extension. */
  writer?: Writer;
}

export interface ExportOptions extends PlanOptions {
  /** Whether existing files may be replaced. */
  force?: boolean;
  /** Files that are never replaced. Those of an opened file count without being named. */
  sources?: string[];
}

export interface ExportResult {
  /** The target first, then its companions. */
  files: string[];
  losses: string[];
}

export function writerFor(path: string): Writer {
  const writer = writers.find(({ extension }) => extension === extname(path).toLowerCase());
  if (writer) return writer;
  const choices = writers.map(({ name, extension }) => `${extension} (${name})`).join(", ");
  throw new UsageError(`The name ${basename(path)} does not say a format that Unweave writes. End it in ${choices}.`);
}

/** Whether other programs look for codes in this channel of a file with this extension. */
function isTriggerChannelIn(extension: string, channelName: string): boolean {
  return extension === ".fif" || (extension === ".bdf" && channelName === "Status");
}

/** Decides how a recording would be written to `path`, and what would be lost. Writes nothing. */
export function planExport(
  source: Recording,
  path: string,
  { anonymise = false, triggers = {}, writer = writerFor(path) }: PlanOptions = {},
  onProgress: OnProgress = ignoreProgress,
): WritePlan {
  let header = anonymise ? anonymiseHeader(source.header) : source.header;
  const notes: string[] = [];
  const codesStayInChannel = (index: number): boolean =>
    isTriggerChannelIn(writer.extension, source.header.channels[index].name);
  if (triggers && !triggerChannels(header, triggers.channel).every(codesStayInChannel)) {
    const found = findTriggers(source, triggers, onProgress);
    header = { ...header, events: mergeEvents(header, found.events) };
    notes.push(...found.notes);
  }
  if (anonymise && header.events.length) {
    notes.push("Anonymising leaves the text of events as it is. Check that it names nobody.");
  }
  const plan = writer.plan(
    {
      header,
      read: source.read.bind(source),
      readNative: source.readNative?.bind(source),
      close: () => {},
    },
    onProgress,
  );
  return { ...plan, losses: [...plan.losses, ...notes] };
}

/** Writes a recording in the format of the path's extension. The files appear only after they have been read back. */
export async function exportRecording(
  source: Recording & { files?: string[] },
  path: string,
  options: ExportOptions = {},
  onProgress: OnProgress = ignoreProgress,
): Promise<ExportResult> {
  const rules = { force: options.force ?? false, sources: [...(options.sources ?? []), ...(source.files ?? [])] };
  writerFor(path);
  checkOutputPath(path, rules);
  const plan = planExport(source, path, options, onProgress);
  const files = await writeStaged(path, rules, async (output) => {
    plan.write(path, output, onProgress);
    const written = await openAsStored(output.stagedPath(path));
    try {
      plan.check(written, onProgress);
    } finally {
      written.close();
    }
  });
  return { files, losses: plan.losses };
}

// What a recording's derivatives were made from. It is written last, so the files of a killed run do not count as complete.
import { existsSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { z } from "zod";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { ARTIFACT_LABELS } from "../../../common/model/labels.ts";
import { CHANNEL_TYPES } from "../../../common/model/recording.ts";
import { REMOVAL_KINDS } from "../../../common/model/removals.ts";
import type { StudyCleaning } from "../../../common/model/study-cleaning.ts";
import { studyFactsSchema } from "../../../common/model/study.ts";
import type { Warning } from "../../../common/model/warnings.ts";
import { readFields } from "../../formats/bids/description.ts";
import { jsonText } from "../../io/json-file.ts";
import { makeFolder } from "../../io/staged-output.ts";
import { checksumOf } from "../../io/checksum.ts";
import { putText } from "../put-text.ts";

export const EEG_FORMATS = ["vhdr", "edf", "bdf", "set"] as const;

const outputChoicesSchema = z.object({ format: z.enum(EEG_FORMATS), anonymise: z.boolean(), identify: z.boolean() });

export type OutputChoices = z.infer<typeof outputChoicesSchema>;

const warningSchema: z.ZodType<Warning> = z.object({
  code: z.string(),
  text: z.string(),
  channel: z.string().optional(),
  onset: z.number().optional(),
  duration: z.number().optional(),
  components: z.array(z.int()).optional(),
});

const sharesSchema = z.partialRecord(z.enum(CHANNEL_TYPES), z.number());

const cleaningSchema: z.ZodType<StudyCleaning> = z.object({
  removals: z.array(
    z.object({
      kind: z.enum(REMOVAL_KINDS),
      count: z.int(),
      found: z.string().nullable(),
      variance: sharesSchema,
      channel: z.string().nullable(),
    }),
  ),
  check: z.object({
    harmed: z.array(warningSchema),
    left: z.array(warningSchema),
    kept: z.array(
      z.object({ component: z.int(), label: z.enum(ARTIFACT_LABELS), confidence: z.number(), powerLeft: z.number() }),
    ),
    doubts: z.array(warningSchema),
    summary: z.string(),
  }),
  variance: sharesSchema.nullable(),
});

const statusSchema = z.object({
  failure: z.string().nullable().default(null),
  /** A hash of all that decides the content of the files. Null while they are incomplete. */
  stamp: z.string().nullable().default(null),
  choices: outputChoicesSchema.nullable().default(null),
  /** Stands for what a fit depends on beside the pipeline and the recording. */
  fittedWith: z.string().nullable().default(null),
  facts: studyFactsSchema.nullable().default(null),
  /** What was removed from the written data, and their check. Unweave 0.1 kept none. */
  cleaning: cleaningSchema.optional(),
  /** About the written data. Unweave 0.1 kept none. */
  warnings: z.array(warningSchema).optional(),
  /** In the same folder. The report has no size and no sum here, since it bears its time. */
  files: z
    .array(
      z.object({
        name: z.string().regex(/^sub-[^/\\]+$/),
        bytes: z.int().optional(),
        sha256: z.string().optional(),
      }),
    )
    .default([]),
});

export type Status = z.infer<typeof statusSchema>;

/** One that is missing or damaged says that nothing is complete. */
export function readStatus(path: string): Status {
  return statusSchema.safeParse(readFields(path)).data ?? statusSchema.parse({});
}

export async function writeStatus(path: string, status: Status): Promise<void> {
  makeFolder(dirname(path));
  await putText(path, jsonText(statusSchema.parse(status)));
}

/** Whether the files are as the status lists them. The sum is checked only for one that is newer than the status. */
export function hasAllFiles(path: string, { files }: Status): boolean {
  return files.every(({ name, bytes, sha256 }) => {
    const file = join(dirname(path), name);
    if (!existsSync(file)) return false;
    const { size, mtimeMs } = statSync(file);
    if (sha256 === undefined) return size > 0;
    return size === bytes && (mtimeMs <= statSync(path).mtimeMs || checksumOf(file, ignoreProgress) === sha256);
  });
}

/** Removes the files of an earlier format or paradigm, which could be mistaken for present ones. */
export function removeOtherFiles(path: string, earlier: Status, present: string[]): void {
  const kept = new Set(present.map((file) => basename(file)));
  for (const { name } of earlier.files) if (!kept.has(name)) rmSync(join(dirname(path), name), { force: true });
}

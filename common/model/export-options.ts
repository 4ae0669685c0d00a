import { z } from "zod";
import { pipelineSchema } from "./pipeline.ts";

export const EXPORT_CONTENTS = [
  "continuous",
  "trials",
  "averages",
  "sources",
  "weights",
  "latencies",
  "report",
] as const;

export const exportOptionsSchema = z.strictObject({
  content: z.enum(EXPORT_CONTENTS).default("continuous"),
  /** Writes the back-projection of the kept components, in place of the data less the rejected ones. */
  onlyKept: z.boolean().default(false),
  /** With `onlyKept`: the ids of the components to keep, whatever the review says. */
  keep: z.array(z.int().positive()).min(1).optional(),
  anonymise: z.boolean().default(false),
  /** A report names the patient only with this. */
  identify: z.boolean().optional(),
  /** The time that a report bears (ISO 8601), so that a replay gives the same bytes. By default, now. */
  made: z.iso.datetime().optional(),
  /** A report is handed back as `html`, and no file is written. */
  forPrinting: z.boolean().optional(),
  /** For a report: the pipeline and the files' signature when the decomposition was made. By default, the present ones. */
  fitted: z.object({ pipeline: pipelineSchema, signature: z.string() }).optional(),
});

export type ExportOptions = z.infer<typeof exportOptionsSchema>;

export interface Exported {
  /** The target first, then its companions. */
  files: string[];
  /** What the files do not hold, each a full sentence. */
  losses: string[];
  /** A report that was made for printing. */
  html?: string;
}

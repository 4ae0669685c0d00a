import { z } from "zod";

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
  anonymise: z.boolean().default(false),
  /** A report names the patient only with this. */
  identify: z.boolean().optional(),
});

export type ExportOptions = z.infer<typeof exportOptionsSchema>;

export interface Exported {
  /** The target first, then its companions. */
  files: string[];
  /** What the files do not hold, each a full sentence. */
  losses: string[];
}

import { z } from "zod";
import { CHANNEL_TYPES } from "./recording.ts";
import { textOptionsSchema } from "./text-options.ts";

/** The user's correction of one channel, which is named as it was read. */
const channelCorrectionSchema = z.strictObject({
  channel: z.string(),
  name: z.string().trim().min(1).optional(),
  type: z.enum(CHANNEL_TYPES).optional(),
  /** The unit that the file's numbers are really in, such as "mV". */
  unit: z.string().optional(),
});

/** What the user says about a file that the file does not say, or says wrongly. */
export const readOptionsSchema = z.strictObject({
  corrections: z.array(channelCorrectionSchema).optional(),
  /** The path of a file of electrode positions. */
  electrodes: z.string().optional(),
  /** XDF: the name or id of the stream to read. */
  stream: z.string().optional(),
  text: textOptionsSchema.optional(),
});

export type ChannelCorrection = z.infer<typeof channelCorrectionSchema>;
export type ReadOptions = z.infer<typeof readOptionsSchema>;

import { z } from "zod";

/** Answers to what a delimited text file does not say. */
export const textOptionsSchema = z.strictObject({
  samplingRate: z.number().positive().optional(),
  unit: z.string().optional(),
});

export type TextOptions = z.infer<typeof textOptionsSchema>;

import { z } from "zod";

const vector = z.tuple([z.number(), z.number(), z.number()]);

/** What a simulated recording was made of. */
export const truthSchema = z.object({
  version: z.literal(1),
  scenario: z.string(),
  seed: z.number(),
  channels: z.array(z.string()),
  /** channels x sources, in SI units */
  mixing: z.array(z.array(z.number())),
  /** Where a source reaches the channels with different phases. */
  mixingImag: z.array(z.array(z.number())).optional(),
  sources: z.array(
    z.object({
      name: z.string(),
      label: z.enum(["brain", "eye", "heart", "muscle", "line", "channel", "other"]),
      /** Of a source that is one dipole: metres, head frame. */
      position: vector.optional(),
      orientation: vector.optional(),
      hz: z.number().optional(),
    }),
  ),
  badChannels: z.array(z.string()).optional(),
  /** For evoked sources: trials x sources, in the order of the stimuli. Latencies are in seconds, positive is later. */
  latencies: z.array(z.array(z.number())).optional(),
  amplitudes: z.array(z.array(z.number())).optional(),
});

export type Truth = z.infer<typeof truthSchema>;

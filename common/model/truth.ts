import { z } from "zod";

const vector = z.tuple([z.number(), z.number(), z.number()]);
const table = z.array(z.array(z.number()));

const sourceSchema = z.object({
  name: z.string(),
  label: z.enum(["brain", "eye", "heart", "muscle", "line", "channel", "other"]),
  /** Of a source that is one dipole in the head model: metres, head frame. */
  position: vector.optional(),
  orientation: vector.optional(),
  /** In A m for one unit of the source, so that its column of `mixing` is this dipole's field. */
  moment: z.number().optional(),
  hz: z.number().optional(),
});

const fieldsSchema = z.object({
  version: z.literal(1),
  scenario: z.string(),
  seed: z.number(),
  channels: z.array(z.string()),
  /** channels x sources, in SI units for one unit of the source. Background activity and sensor noise are not listed. */
  mixing: table,
  /** Where a source reaches the channels with different phases: the map at the source's `hz` is complex. */
  mixingImag: table.optional(),
  /** The delays that cause those phases: channels x sources, in seconds. */
  delays: table.optional(),
  sources: z.array(sourceSchema),
  badChannels: z.array(z.string()).optional(),
  /** For evoked sources: one stimulus a trial, as the recording's events or trigger codes give it. */
  stimuli: z.array(z.object({ onset: z.number(), label: z.string() })).optional(),
  /** trials x sources, in the order of the stimuli. Latencies are in seconds, positive is later. */
  latencies: table.optional(),
  amplitudes: table.optional(),
  /** The responses at latency 0 and amplitude 1: sources x samples at the recording's rate, from `tmin` seconds. */
  waveforms: z.object({ tmin: z.number(), values: table }).optional(),
  /** Indices, from 0, of trials in which the sources gave some other response. Their amplitudes are 0. */
  spoiltTrials: z.array(z.number().int().nonnegative()).optional(),
});

/** What a simulated recording was made of. */
export const truthSchema = fieldsSchema.superRefine((truth, context) => {
  const cols = truth.sources.length;
  const trials = truth.stimuli?.length ?? truth.latencies?.length;
  const rowCounts = [
    ["mixing", truth.channels.length],
    ["mixingImag", truth.channels.length],
    ["delays", truth.channels.length],
    ["latencies", trials],
    ["amplitudes", trials],
  ] as const;
  for (const [key, rows] of rowCounts) {
    const values = truth[key];
    if (values && (values.length !== rows || values.some((row) => row.length !== cols))) {
      context.addIssue({ code: "custom", path: [key], message: `Expected ${rows ?? 0} rows of ${cols} numbers.` });
    }
  }
});

export type Truth = z.infer<typeof truthSchema>;
export type TrueSource = z.infer<typeof sourceSchema>;

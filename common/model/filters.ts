import { z } from "zod";

const edge = z.number().positive().nullable().default(null);

/** Edges of the pass band and the mains frequency, in Hz; null for none. */
export const filtersSchema = z.strictObject({
  highpass: edge,
  lowpass: edge,
  notch: z.number().min(10).nullable().default(null),
});

export type Filters = z.infer<typeof filtersSchema>;

export const NO_FILTERS: Filters = { highpass: null, lowpass: null, notch: null };

/** Such as "high-pass 1 Hz", for each edge that is set. */
export function describeFilters({ highpass, lowpass, notch }: Filters): string[] {
  return Object.entries({ "high-pass": highpass, "low-pass": lowpass, notch }).flatMap(([name, hz]) =>
    hz ? [`${name} ${hz} Hz`] : [],
  );
}

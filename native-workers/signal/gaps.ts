import type { SampleRange } from "../../common/model/timeline.ts";

/** The stretches in which samples are missing, or keep one value for at least `flatLength` samples. */
export function gapsOf(samples: Float64Array, flatLength: number): SampleRange[] {
  const gaps: SampleRange[] = [];
  for (let start = 0, stop = 1; start < samples.length; start = stop++) {
    while (stop < samples.length && samples[stop] === samples[start]) stop++;
    if (stop - start < flatLength && Number.isFinite(samples[start])) continue;
    const last = gaps.at(-1);
    if (last?.stop === start) last.stop = stop;
    else gaps.push({ start, stop });
  }
  return gaps;
}

/** Replaces missing samples with the last one that is known. */
export function holdOverMissing(samples: Float64Array): Float64Array {
  let held = samples.find(Number.isFinite) ?? 0;
  for (let t = 0; t < samples.length; t++) {
    if (Number.isFinite(samples[t])) held = samples[t];
    else samples[t] = held;
  }
  return samples;
}

import type { SampleRange } from "../../common/model/timeline.ts";

/** Cuts a range into the fewest parts of equal length that are no longer than `most`. */
export function evenParts({ start, stop }: SampleRange, most: number): SampleRange[] {
  const count = Math.ceil((stop - start) / most);
  const cut = (k: number): number => start + Math.round((k * (stop - start)) / count);
  return Array.from({ length: count }, (_, k) => ({ start: cut(k), stop: cut(k + 1) }));
}

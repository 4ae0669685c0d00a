import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Analysis } from "../analysis.ts";
import type { Prepared } from "../prepare.ts";

const memories = new WeakMap<Prepared, { fingerprint: string; values: Map<string, unknown> }>();

/** Keeps what does not depend on the decisions, for as long as the prepared data and the decomposition stay. */
export function remember<T>(analysis: Analysis, { fingerprint }: Decomposition, key: string, compute: () => T): T {
  const prepared = analysis.prepared();
  if (memories.get(prepared)?.fingerprint !== fingerprint) memories.set(prepared, { fingerprint, values: new Map() });
  const { values } = memories.get(prepared)!;
  if (!values.has(key)) values.set(key, compute());
  return values.get(key) as T;
}

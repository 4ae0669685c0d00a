import { entryIndex } from "../../backend/layouts.ts";

/**
 * Agglomerative clustering by complete linkage: two clusters are as similar as their least similar members. It stops
 * at `clusterCount` clusters, or where no two are more similar than `floor`. Returns each item's cluster, as the
 * number of one of its members. By chains of nearest neighbours, so in time proportional to the number of pairs.
 * @param similarities the lower triangle, by `entryIndex`
 */
export function completeLinkage(
  similarities: Float32Array,
  size: number,
  { clusterCount, floor }: { clusterCount: number; floor: number },
  onStep: () => void,
): number[] {
  const links = similarities.slice();
  const active = [...Array(size).keys()];
  const merges: { kept: number; joined: number; similarity: number }[] = [];
  const chain: number[] = [];
  while (active.length > 1) {
    if (chain.length === 0) chain.push(active[0]);
    const last = chain[chain.length - 1];
    const previous = chain.at(-2);
    // A tie goes to the previous link, so that the chain cannot run in a circle.
    let nearest = previous ?? -1;
    let similarity = previous === undefined ? -Infinity : links[entryIndex(last, previous)];
    for (const other of active) {
      if (other === last || !(links[entryIndex(last, other)] > similarity)) continue;
      nearest = other;
      similarity = links[entryIndex(last, other)];
    }
    if (nearest !== previous) {
      chain.push(nearest);
      continue;
    }
    if (merges.length % 64 === 0) onStep();
    chain.length -= 2;
    merges.push({ kept: nearest, joined: last, similarity });
    active.splice(active.indexOf(last), 1);
    for (const other of active) {
      const at = entryIndex(nearest, other);
      links[at] = Math.min(links[at], links[entryIndex(last, other)]);
    }
  }

  const parents = [...Array(size).keys()];
  const made = merges.sort((a, b) => b.similarity - a.similarity).slice(0, Math.max(0, size - clusterCount));
  for (const { kept, joined, similarity } of made) if (similarity > floor) parents[joined] = kept;
  return parents.map((_, item) => {
    let root = item;
    while (parents[root] !== root) root = parents[root];
    return root;
  });
}

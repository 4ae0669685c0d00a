// Which sources of different bands are one process. Anemüller, Sejnowski and Makeig 2003, section 2.4.
import type { ComplexInfomaxDetails, Member } from "../../../common/model/details/complex-infomax.ts";
import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import type { OnProgress } from "../../../common/api/progress.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";
import { mapDistances, matchByDistance, type Matching } from "../../measures/distances.ts";
import { crossTables } from "../../backend/kernels/complex-infomax.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { Activations } from "./fit-bands.ts";

type Kind = ComplexInfomaxDetails["matchedBy"];

/** Entry [b][a], for a < b, pairs the sources of band b (rows) with those of band a (columns). */
export type Matchings = Matching[][];

/** At most one source a band, the leading one first. */
export type Cluster = Pick<Member, "band" | "column" | "distance" | "share">[];

/** Eq. 27 between the sources of one band and those of each band before it. */
function activationDistancesOf(
  team: Team,
  { data, frameCount, width }: Activations,
  band: number,
  count: number,
): Matrix[] {
  const own = data.subarray(band * frameCount * width);
  const table = { data: own, width, sampleCount: frameCount, channelCount: count };
  return crossTables(team, { table, others: data, otherCount: band }).map((correlations) => ({
    ...correlations,
    data: correlations.data.map((correlation) => Math.max(0, 1 - Math.abs(correlation))),
  }));
}

/** The best pairs of sources for every two bands, by both distances. */
export function matchBands(
  team: Team,
  maps: ComplexMatrix[],
  activations: Activations,
  onProgress: OnProgress,
): Record<Kind, Matchings> {
  const matchings: Record<Kind, Matchings> = { map: [], activation: [] };
  maps.forEach((own, band) => {
    const pairs = activationDistancesOf(team, activations, band, own.cols).map((distances, other) => {
      onProgress({ stage: "Matching the bands", fraction: (band / maps.length) ** 2 });
      return [mapDistances(own, maps[other]), distances].map(matchByDistance);
    });
    matchings.map.push(pairs.map(([byMap]) => byMap));
    matchings.activation.push(pairs.map(([, byActivation]) => byActivation));
  });
  return matchings;
}

/** Eq. 30, bands x bands. */
export function meanDistances(matchings: Matchings): Matrix {
  return matrixOf(matchings.length, matchings.length, (a, b) =>
    a === b ? 0 : matchings[Math.max(a, b)][Math.min(a, b)].meanDistance,
  );
}

function partnerOf(
  matchings: Matchings,
  band: number,
  column: number,
  other: number,
): { column: number; distance: number } {
  if (other < band) return matchings[band][other].pairs[column];
  const { row, distance } = matchings[other][band].pairs.find((pair) => pair.column === column)!;
  return { column: row, distance };
}

/**
 * The strongest source that is still free leads a new cluster, and is joined by its free partners within `limit`.
 * Each member is judged against the leader alone, so no chain of small steps can end at an unrelated source.
 * @param shares bands x sources: each source's share of its band's power
 * @returns all sources, in clusters by falling sum of shares
 */
export function clusterSources(matchings: Matchings, shares: number[][], limit: number): Cluster[] {
  const isFree = shares.map((own) => own.map(() => true));
  const sources = shares.flatMap((own, band) => own.map((share, column) => ({ band, column, share, distance: 0 })));
  const clusters: Cluster[] = [];
  for (const leader of sources.sort((a, b) => b.share - a.share)) {
    if (!isFree[leader.band][leader.column]) continue;
    const partners = shares.flatMap((own, band) => {
      if (band === leader.band) return [];
      const { column, distance } = partnerOf(matchings, leader.band, leader.column, band);
      return distance <= limit && isFree[band][column] ? [{ band, column, distance, share: own[column] }] : [];
    });
    clusters.push([leader, ...partners]);
    for (const { band, column } of [leader, ...partners]) isFree[band][column] = false;
  }
  const strength = (cluster: Cluster): number => cluster.reduce((sum, { share }) => sum + share, 0);
  return clusters.sort((a, b) => strength(b) - strength(a));
}

export const MOST_LISTED = 500;
/** A source with this share of its band's power is one that users will look for. */
const NOTABLE_SHARE = 0.25;

/** How many of these clusters have to be listed for every strong source to be in a component. */
export function notableCount(clusters: Cluster[]): number {
  return clusters.findLastIndex(([{ share }]) => share > NOTABLE_SHARE) + 1;
}

/** All clusters where they are few, as with two bands. Else one for each source of a band, and all strong sources. */
export function defaultListedCount(clusters: Cluster[], sourcesPerBand: number): number {
  const wanted = clusters.length <= 2 * sourcesPerBand ? clusters.length : notableCount(clusters);
  return Math.max(sourcesPerBand, Math.min(MOST_LISTED, wanted));
}

import type { Separation } from "../../common/model/decomposition.ts";
import { pickColumns, pickRows } from "../../common/math/matrix.ts";
import type { Recording } from "../../common/model/recording.ts";
import { combineSignals } from "../../native-workers/linalg/products.ts";
import { unmix } from "../../native-workers/signal/unmix.ts";
import type { Team } from "../../native-workers/backend/threads/team.ts";
import { spectralProjection } from "./spectral-projection.ts";

/** A separation applied to a recording. Components and rows count from 0; a row is one of the separation's channels. */
export interface Projection {
  sources(start: number, stop: number, components: number[]): Float64Array[];
  /** The data on these rows, and what the components together add to it there. */
  backProject(
    start: number,
    stop: number,
    components: number[],
    rows: number[],
  ): { data: Float64Array[]; projected: Float64Array[] };
}

/** @param places where the separation's channels are in the recording */
export function projectionOf(team: Team, recording: Recording, places: number[], separation: Separation): Projection {
  const { mixing, unmixing, mean, spectral } = separation;
  if (spectral) {
    const project = spectralProjection(team, recording, places, spectral, mean);
    return {
      sources: (start, stop, components) => project(start, stop, components),
      backProject: (start, stop, components, rows) => ({
        data: recording.read(
          start,
          stop,
          rows.map((row) => places[row]),
        ),
        projected: project(start, stop, components, rows),
      }),
    };
  }

  const sourcesIn = (signals: Float64Array[], components: number[]): Float64Array[] =>
    unmix(team, pickRows(unmixing, components), mean, signals);

  return {
    sources: (start, stop, components) => sourcesIn(recording.read(start, stop, places), components),
    backProject(start, stop, components, rows) {
      const signals = recording.read(start, stop, places);
      const projected = combineSignals(
        team,
        pickRows(pickColumns(mixing, components), rows),
        sourcesIn(signals, components),
      );
      return { data: rows.map((row) => signals[row]), projected };
    },
  };
}

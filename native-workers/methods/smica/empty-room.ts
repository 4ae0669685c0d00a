import { InputError } from "../../../common/errors.ts";
import type { Matrix } from "../../../common/math/matrix.ts";
import { median } from "../../../common/math/statistics.ts";
import { weightedSum } from "../../linalg/congruence.ts";
import { unstack } from "../../linalg/stack.ts";
import type { FitInput, FitStream } from "../method.ts";
import { misfitByBand } from "./diagnostics.ts";
import { bandLevels, diagonalOf, modelCovariances, type Problem } from "./model.ts";
import { type Layout, measureProblem } from "./problem.ts";
import { solveFast } from "./solve.ts";

/** Distant interference spans 3 uniform fields and 5 gradients. The rest is room for nearer sources. */
const ROOM_SOURCES = 12;
/** Of the recording's power, at a sensor. No sensor is this quiet unless it is dead. */
const LEAST_ROOM_POWER = 1e-10;
const LOUD_ROOM = 1.5;

/**
 * The noise covariances from an empty room (Ablin et al. 2021, section 4). With hundreds of sensors the measured ones
 * are singular or nearly so. Each is shrunk towards a SMICA model of the room, by the share of their mismatch that
 * is chance: fully for a short recording, hardly for a long one.
 */
export function roomNoise(
  input: Pick<FitInput, "team" | "scales" | "onProgress">,
  layout: Layout,
  stream: FitStream,
  recording: Problem,
): { fixedNoise: Matrix[]; warnings: string[] } {
  const { team, onProgress } = input;
  const room = measureProblem(input, layout, { stream, pieces: stream.pieces, name: "the empty room", sourceCount: 1 });
  const [own, recorded] = [room, recording].map(({ covariances, counts }) =>
    diagonalOf(
      weightedSum(
        covariances,
        counts.map(() => 1),
      ),
    ),
  );
  const flat = own.findIndex((power, i) => !(power > LEAST_ROOM_POWER * recorded[i]));
  if (flat >= 0) {
    throw new InputError(
      `Channel ${flat + 1} of the ${own.length} in the fit is flat in the empty room, so its noise is unknown. Mark it as bad, or leave out the empty room.`,
    );
  }
  const sourceCount = Math.max(1, Math.min(ROOM_SOURCES, Math.floor(layout.basis.rows / 3)));
  const { model } = solveFast(team, room, sourceCount, () => onProgress({ stage: "Modelling the empty room" }));
  const targets = team.scope(() => unstack(modelCovariances(team, room, model)));
  const fixedNoise = misfitByBand(team, room, model).map((misfit, b) => {
    const shrinkage = Math.min(1, 1 / misfit);
    return weightedSum([room.covariances[b], targets[b]], [1 - shrinkage, shrinkage]);
  });

  const levels = bandLevels(recording);
  const loudness = median(bandLevels(room).map((level, b) => level / levels[b]));
  const warning = `The empty room has ${loudness.toPrecision(2)} times the power of the recording, so weak sources are taken for noise. Check that both were recorded and processed alike.`;
  return { fixedNoise, warnings: loudness > LOUD_ROOM ? [warning] : [] };
}

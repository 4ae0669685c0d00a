// Stretches of a recording laid end to end, and the way from a position in them back to the recording's clock.
import { countBefore, type SampleRange } from "../../common/model/timeline.ts";

/** A stretch without a gap. `onset` is in seconds on the recording's clock. */
export interface Piece extends SampleRange {
  onset: number;
}

/** A position before the first piece belongs to the first, and one after the last to the last. */
export function pieceAt<P extends Piece>({ pieces }: { pieces: P[] }, position: number): P {
  return pieces[Math.max(0, countBefore(pieces, ({ start }) => start <= position) - 1)];
}

export function timeAt(signal: { pieces: Piece[]; samplingRate: number }, position: number): number {
  const { onset, start } = pieceAt(signal, position);
  return onset + (position - start) / signal.samplingRate;
}

// A band's frames are a sample table whose rows hold the real parts of all signals, then their imaginary parts.
import { type Matrix, matrixOf } from "../../../common/math/matrix.ts";
import { blockLength, blocksOf } from "../../../common/model/timeline.ts";
import type { ComplexMatrix } from "../../linalg/complex.ts";
import { allocateTable, type SampleTable, tableMoments } from "../../linalg/sample-table.ts";
import { type Coefficients, createStft, frameCountOf } from "../../signal/stft.ts";
import { partWidth } from "../../backend/kernels/complex-infomax.ts";
import type { Team } from "../../backend/threads/team.ts";
import type { FitInput } from "../method.ts";
import type { Plan } from "./plan.ts";

/** How many coefficients are worked out at once: 16 MB. */
const BLOCK_VALUES = 2 ** 21;

/** E[a conj(b)], from the mean products of the real and imaginary parts of a with those of b. */
export function hermitianProducts({ cols, data }: Matrix, count: number): Required<ComplexMatrix> {
  const [right, down] = [cols / 2, (cols * cols) / 2];
  const part = (entry: (at: number) => number): Matrix => matrixOf(count, count, (i, j) => entry(i * cols + j));
  return {
    ...part((at) => data[at] + data[at + down + right]),
    imag: part((at) => data[at + down] - data[at + right]).data,
  };
}

/** The mean of a row, and the Hermitian covariance of the first `count` signals. */
export function frameMoments(
  team: Team,
  frames: SampleTable,
  count: number,
): { mean: Float64Array; covariance: ComplexMatrix } {
  const { mean, covariance } = tableMoments(team, frames);
  return { mean, covariance: hermitianProducts(covariance, count) };
}

/** The transform of the centred channels, each divided by its scale, block by block through the pieces of the stream. */
export function* transformStream(
  { team, stream, mean, scales }: FitInput,
  { windowLength, hop }: Pick<Plan, "windowLength" | "hop">,
  frequencies: number[],
): Generator<Coefficients & { piece: number; firstFrame: number }> {
  const { samplingRate, channelCount } = stream;
  const options = { samplingRate, windowLength, hop, frequencies };
  const transform = createStft(team, { ...options, taper: "hann", removeMean: false });
  const framesPerRead = Math.ceil(blockLength(channelCount) / hop);
  const framesPerBlock = Math.ceil(BLOCK_VALUES / (2 * channelCount * frequencies.length));
  for (const [piece, { start, stop }] of stream.pieces.entries()) {
    for (const read of blocksOf({ start: 0, stop: frameCountOf(stop - start, options) }, framesPerRead)) {
      const signals = stream.read(start + read.start * hop, start + (read.stop - 1) * hop + windowLength);
      const scaled = signals.map((samples, k) => {
        const out = new Float64Array(samples.length);
        for (let t = 0; t < out.length; t++) out[t] = (samples[t] - mean[k]) / scales[k];
        return out;
      });
      for (const block of blocksOf(read, framesPerBlock)) {
        const [from, to] = [(block.start - read.start) * hop, (block.stop - 1 - read.start) * hop + windowLength];
        yield { ...transform(scaled.map((samples) => samples.subarray(from, to))), piece, firstFrame: block.start };
      }
    }
  }
}

/** All frames of these bands, in one pass over the stream. */
export function loadFrames(input: FitInput, plan: Plan, frequencies: number[]): SampleTable[] {
  const rowLength = 2 * partWidth(input.stream.channelCount);
  const tables = frequencies.map(() => allocateTable(input.team, rowLength, plan.frameCount));
  let filled = 0;
  for (const { data, frameCount } of transformStream(input, plan, frequencies)) {
    input.onProgress({ stage: "Fourier transform", fraction: filled / plan.frameCount });
    for (let from = 0, frame = 0; frame < frameCount; frame++, filled++) {
      for (const { data: rows } of tables) {
        for (let to = filled * rowLength, end = to + rowLength; to < end;) rows[to++] = data[from++];
      }
    }
  }
  return tables;
}

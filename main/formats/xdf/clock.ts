import type { ClockOffset, Stream } from "./chunks.ts";

/** A stretch in which the stream's clock ran without a reset: offset = level + drift x (time - from). */
interface ClockRun {
  from: number;
  to: number;
  level: number;
  drift: number;
}

/** Offsets wander by milliseconds. One that moves by more than this, in seconds, and stays there, marks a reset. */
const RESET_SECONDS = 1;
/** The usual error of a measured offset, in seconds. Larger errors count in proportion and not squared (Huber). */
const USUAL_ERROR_SECONDS = 1e-4;

function splitAtResets(offsets: ClockOffset[]): ClockOffset[][] {
  const jumps = (a: ClockOffset, b: ClockOffset): boolean => Math.abs(a.offset - b.offset) > RESET_SECONDS;
  const runs: ClockOffset[][] = [];
  offsets.forEach((entry, index) => {
    const run = runs.at(-1);
    const last = run?.at(-1);
    const next = offsets[index + 1];
    if (!run || !last) runs.push([entry]);
    else if (!jumps(last, entry)) run.push(entry);
    // A single wild measurement is dropped.
    else if (!next || jumps(last, next)) runs.push([entry]);
  });
  return runs;
}

/** A line through the offsets by iteratively reweighted least squares, since a busy network delays some of them. */
function fitRun(offsets: ClockOffset[]): ClockRun {
  const [{ time: from, offset: base }] = offsets;
  const points = offsets.map(({ time, offset }) => ({ x: time - from, y: offset - base, weight: 1 }));
  const sum = (term: (x: number, y: number) => number): number =>
    points.reduce((total, { x, y, weight }) => total + weight * term(x, y), 0);
  let level = 0;
  let drift = 0;
  for (let round = 0; round < 50; round++) {
    const meanX = sum((x) => x) / sum(() => 1);
    const meanY = sum((_, y) => y) / sum(() => 1);
    const spread = sum((x) => (x - meanX) ** 2);
    drift = spread > 0 ? sum((x, y) => (x - meanX) * (y - meanY)) / spread : 0;
    level = meanY - drift * meanX;
    for (const point of points)
      point.weight = Math.min(1, USUAL_ERROR_SECONDS / Math.abs(point.y - level - drift * point.x));
  }
  return { from, to: offsets[offsets.length - 1].time, level: base + level, drift };
}

export interface StreamClock {
  resets: number;
  /** A stamp on the recorder's clock. Call it for each sample in order, with NaN where the file has no stamp. */
  next(stamp: number): number;
}

export function streamClock({ clockOffsets, nominalRate }: Stream): StreamClock {
  const valid = clockOffsets.filter(({ time, offset }) => Math.abs(time) < 1e13 && Math.abs(offset) < 1e13);
  const runs = splitAtResets(valid).map(fitRun);
  const distance = ({ from, to }: ClockRun, time: number): number => Math.max(0, from - time, time - to);
  let index = 0;
  let previous = NaN;

  function next(stamp: number): number {
    const time = Number.isNaN(stamp) ? (previous || 0) + (nominalRate > 0 ? 1 / nominalRate : 0) : stamp;
    // After a reset the same clock times may come again, so stamps that run back count as well as nearness.
    const ranBack = time < previous - RESET_SECONDS;
    if (ranBack && runs[index + 1]?.from < runs[index]?.to) index += 1;
    while (index + 1 < runs.length && distance(runs[index + 1], time) < distance(runs[index], time)) {
      const isTail =
        runs[index + 1].from < runs[index].to &&
        time > runs[index].to &&
        time - runs[index].to < 10 &&
        time >= previous;
      if (isTail) break;
      index += 1;
    }
    previous = time;
    const run = runs[index];
    return run ? time + run.level + run.drift * (time - run.from) : time;
  }

  return { resets: Math.max(0, runs.length - 1), next };
}

/** A stretch of one code on a trigger channel, in that channel's own samples. It lies within one segment. */
export interface CodeRun {
  start: number;
  stop: number;
  code: number;
  segment: number;
}

/** The bits that are high throughout, if the channel ever rests with no others high. */
export function idleBits(runs: CodeRun[]): number {
  const stuck = runs.reduce((bits, { code }) => bits & code, -1) >>> 0;
  return runs.some(({ code }) => code === stuck) ? stuck : 0;
}

/** Whether the value changes at most samples, as a counter's or a converter's noise does, and no trigger line's. */
export function isRestless(runs: CodeRun[]): boolean {
  return runs.length > 100 && runs.length > 0.7 * runs[runs.length - 1].stop;
}

export function bitNumbers(bits: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (bits >>> bit) & 1);
}

/** Whether lines that switch one after another would pass through `code` on the way from `from` to `to`. */
function liesBetween(code: number, from: number, to: number): boolean {
  return ((code ^ from) & ~(from ^ to)) === 0;
}

/**
 * The runs at which a new code begins. A passing value of at most `settleSamples` joins the code after it, which so
 * keeps the time of the first edge. The first run has no edge, and nothing settles across a gap.
 */
export function settledPulses(runs: CodeRun[], settleSamples: number): CodeRun[] {
  const pulses: CodeRun[] = [];
  let standing = runs[0].code;
  let firstEdge: number | undefined;
  for (let i = 1; i < runs.length; i++) {
    const run = runs[i];
    const next = runs.at(i + 1);
    if (run.code === standing && firstEdge === undefined) continue;
    firstEdge ??= run.start;
    const isBrief = run.code !== 0 && run.stop - run.start <= settleSamples;
    if (isBrief && next?.segment === run.segment && liesBetween(run.code, standing, next.code)) continue;
    if (run.code !== 0) pulses.push({ ...run, start: firstEdge });
    standing = run.code;
    firstEdge = undefined;
  }
  return pulses;
}

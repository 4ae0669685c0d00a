/** How well a component fits one label, from 0 to 1, and why. */
export interface Verdict {
  score: number;
  evidence: string[];
}

/** 0 at `none`, 1 at `full`, and linear between. */
export function ramp(value: number, none: number, full: number): number {
  return Math.max(0, Math.min(1, (value - none) / (full - none))) || 0;
}

/** Of the lines, those that are text count: write a line that may not apply as `condition && text`. */
export function verdict(score: number, ...lines: unknown[]): Verdict {
  return { score, evidence: lines.filter((line) => typeof line === "string") };
}

export const NO_SIGN = verdict(0);

export const strongest = <Scored extends Verdict>(verdicts: Scored[]): Scored =>
  verdicts.reduce((best, other) => (other.score > best.score ? other : best));

export const hertz = (hz: number): string => `${+hz.toFixed(hz < 20 ? 1 : 0)} Hz`;

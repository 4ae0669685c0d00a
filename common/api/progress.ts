export interface Progress {
  /** What is being done, such as "Filtering". */
  stage: string;
  /** From 0 to 1 within the stage, where that is known. */
  fraction?: number;
  /** A solver's iteration and the value of its stopping criterion. */
  iteration?: number;
  criterion?: number;
}

/** Long work calls this several times a second. It throws `CancelledError` once the user has cancelled. */
export type OnProgress = (progress: Progress) => void;

export const ignoreProgress: OnProgress = () => {};

/** Such as "Picard, iteration 41, criterion 3e-4". */
export function describeProgress({ stage, fraction, iteration, criterion }: Progress): string {
  const parts = [
    stage,
    iteration !== undefined && `iteration ${iteration}`,
    criterion !== undefined && `criterion ${criterion.toExponential(0)}`,
    fraction !== undefined && `${Math.floor(100 * fraction)}%`,
  ];
  return parts.filter(Boolean).join(", ");
}

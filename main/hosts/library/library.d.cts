// The library's whole surface, shipped as it stands. Scripts rely on it: add to it, and change nothing.

/** Opens a recording in any format that Unweave reads. Its samples stay on disk, and there is nothing to close. */
export function open(path: string, options?: OpenOptions): Promise<Recording>;

/** Separates a recording from `open` into components. Look at `converged` and `warnings`: neither throws. */
export function decompose(recording: Recording, options?: DecomposeOptions): Promise<Decomposition>;

/** The decomposed recording less its artifacts, as `unweave clean` writes it. Samples are worked out when they are read or written. */
export function clean(decomposition: Decomposition, options?: CleanOptions): Promise<CleanedRecording>;

/** Writes in the format of the path's extension. A file takes its name only once it is whole. */
export function write(recording: Recording, path: string, options?: WriteOptions): Promise<Written>;

/** Every failure is one of these. Its message names the cause and the remedy. */
export class UnweaveError extends Error {
  /** `usage`: wrong whatever the data are. `exists`: the output is there already. `internal`: a fault in Unweave. */
  readonly code: "input" | "usage" | "exists" | "cancelled" | "internal";
}

export interface Warning {
  /** For scripts, such as "lost-alpha". A code keeps its meaning, while its text may be reworded. */
  readonly code: string;
  /** For people. */
  readonly text: string;
  readonly channel?: string;
  /** Where to look, in seconds on the file's clock. */
  readonly onset?: number;
  readonly duration?: number;
  /** The ids of the components that it is about. */
  readonly components?: readonly number[];
}

export type RemovalKind = "eyes" | "heart" | "muscle" | "mains";

/** What the removal of one kind of artifact did. */
export interface Removal {
  readonly kind: RemovalKind;
  /** Of its events; 0 for a steady artifact. */
  readonly count: number;
  /** For people, such as "12 blinks". Null where nothing was removed. */
  readonly found: string | null;
  /** For each sensor type, the power that it took as a share of the data's power above 1 Hz. */
  readonly variance: Readonly<Record<string, number | undefined>>;
  /** Where it took most. */
  readonly channel: string | null;
}

/** What a comparison of the data before and after cleaning found. All findings are among the warnings too. */
export interface Check {
  /** The result in one sentence. */
  readonly summary: string;
  /** Changes that no artifact explains. */
  readonly harmed: readonly Warning[];
  /** Artifacts that are still in the data. */
  readonly left: readonly Warning[];
  /** Where a removal held back for lack of evidence, and the checks that could not be made. */
  readonly doubts: readonly Warning[];
  /** The components that are labelled as artifacts and not subtracted, with the share of their power that is left. */
  readonly kept: readonly { component: number; label: string; confidence: number; powerLeft: number }[];
}

export interface Control {
  /** Cancels the call, which leaves no partial file. */
  signal?: AbortSignal;
  /** `stage` is text for people. `fraction` runs from 0 to 1 within a stage, where that is known. */
  onProgress?(progress: { stage: string; fraction?: number; iteration?: number }): void;
}

export interface OpenOptions extends Control {
  /** The path of a pipeline file, or its contents: how to read, prepare, cut trials, separate and review. */
  pipeline?: string | Record<string, unknown>;
  /** For all work on this recording. Results do not depend on it. */
  threads?: number;
}

/** Each overrides the pipeline. */
export interface DecomposeOptions extends Control {
  /** An id from `unweave methods`. The default is "picard". */
  method?: string;
  /** The method's own, as `unweave methods` lists them. */
  parameters?: Record<string, number | string | boolean>;
  /** The default is the rank of the data. */
  components?: number;
  seed?: number;
  /** Fits an equivalent dipole to each map. */
  dipoles?: boolean;
}

export interface CleanOptions extends Control {
  /** Component ids, which start at 1. These are subtracted whole, and nothing is removed unasked. */
  reject?: readonly number[];
  /** The artifacts to remove where they are. The default is all of them, or none if `reject` is given. */
  remove?: readonly RemovalKind[];
  /** "whole" subtracts the components that are marked `rejected` in the decomposition, and does nothing else. */
  removal?: "targeted" | "whole";
}

export interface WriteOptions extends Control {
  /** The default is "trials" where the pipeline has a paradigm, and else "continuous". A report is an .html file. */
  content?: "continuous" | "trials" | "averages" | "report";
  /** Clears names and ids, and shifts dates. */
  anonymise?: boolean;
  /** Replaces existing files, though never those of the recording. */
  force?: boolean;
}

/** Continuous data, as the pipeline prepares them. Times are seconds on the file's clock, which a crop does not reset. */
export interface Recording {
  /** In Hz. */
  readonly samplingRate: number;
  readonly sampleCount: number;
  /** `type` is such as "eeg", "mag", "grad", "eog" or "stim", and `unit` such as "V", "T" or "T/m". */
  readonly channels: readonly { name: string; type: string; unit: string; bad: boolean }[];
  readonly events: readonly { onset: number; duration: number; label: string }[];
  /** Stretches without a gap. Samples are numbered straight through them. */
  readonly segments: readonly { onset: number; sampleCount: number }[];
  /** What was assumed, repaired or marked. A cleaned recording adds those about its fit and about what was removed. */
  readonly warnings: readonly string[];
  /** The same warnings in the same order, with their codes and places. */
  readonly warningDetails: readonly Warning[];
  /** The samples from `start` up to, not including, `stop`: an array for each channel, in its `unit`. */
  read(start: number, stop: number): Promise<Float64Array[]>;
}

export interface CleanedRecording extends Recording {
  /** The ids of the components that are subtracted whole. */
  readonly rejected: readonly number[];
  readonly removals: readonly Removal[];
  readonly check: Check;
}

/** Both act on SI data. The imaginary parts are there only where the maps are complex. */
export interface Matrices {
  /** channels x components */
  readonly mixing: number[][];
  /** components x channels */
  readonly unmixing: number[][];
  readonly mixingImag?: number[][];
  readonly unmixingImag?: number[][];
}

export interface Component {
  /** From 1, in the order of the columns of `mixing`. */
  readonly id: number;
  /** Such as "brain", "eye", "heart" or "muscle". */
  readonly label: string;
  /** From 0 to 1. */
  readonly confidence: number;
  /** The reasons for the label, for people. */
  readonly evidence: readonly string[];
  /** Whether it is suggested or chosen for whole subtraction. `clean` follows the suggestions with `removal: "whole"`. */
  readonly rejected: boolean;
  /** From 0 to 1, where the pipeline asks for repeated fits. */
  readonly stability?: number;
  /** In metres, in the head frame. */
  readonly dipole?: { position: [x: number, y: number, z: number]; residualVariance: number };
}

/** What `unweave decompose` writes as FIT.json. A fit with maps for each band has `bands` in place of the matrices. */
export interface Decomposition extends Partial<Matrices> {
  readonly method: string;
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly seed: number;
  /** The names of the rows of `mixing`. */
  readonly channels: readonly string[];
  readonly rank: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** About the recording, the fit, and the removal of the components that are marked `rejected`. */
  readonly warnings: readonly string[];
  /** The same warnings in the same order, with their codes and places. */
  readonly warningDetails: readonly Warning[];
  readonly components: readonly Component[];
  /** Of the cleaning that `clean` gives without options. */
  readonly removals: readonly Removal[];
  readonly check: Check;
  readonly bands?: readonly (Matrices & { readonly hz: number })[];
  /** Of a trial model, trials x components, with null for a trial that was left out. In seconds; positive is later. */
  readonly latencies?: (number[] | null)[];
  readonly amplitudes?: (number[] | null)[];
}

export interface Written {
  /** The target first, then its companions. */
  readonly files: readonly string[];
  /** Those of the recording that was written, then the trials that were left out and what the files do not hold. */
  readonly warnings: readonly string[];
  /** The same warnings in the same order, with their codes and places. */
  readonly warningDetails: readonly Warning[];
}

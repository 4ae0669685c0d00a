import { z } from "zod";

export const MANIFEST = "manifest.json";
export const ARCHIVE_FORMAT = "unweave-archive";
export const ARCHIVE_VERSION = 1;

/** Past these, an archive is refused before anything is unpacked. */
export const ARCHIVE_LIMITS = {
  entries: 500_000,
  manifestBytes: 128 * 2 ** 20,
  /** All entries together may inflate to this many bytes, and `ratio` times the archive's size. */
  freeBytes: 2 ** 30,
  ratio: 100,
};

export const manifestSchema = z.object({
  format: z.literal(ARCHIVE_FORMAT),
  version: z.literal(ARCHIVE_VERSION),
  /** The version of Unweave. */
  program: z.string(),
  /** ISO 8601; null in an anonymised archive. */
  created: z.string().nullable(),
  isAnonymised: z.boolean(),
  hasRecordings: z.boolean(),
  /** The entry of the project. */
  project: z.string(),
  /** What was left out or changed. */
  notes: z.array(z.string()),
  /** Every entry but the manifest. */
  entries: z.array(z.object({ path: z.string(), bytes: z.int().min(0), sha256: z.string().regex(/^[0-9a-f]{64}$/) })),
});

export type Manifest = z.infer<typeof manifestSchema>;

/** Whether a name stays within the folder that it is unpacked in, and is a plain file there. */
export function isSafeName(name: string): boolean {
  const isRefused = (part: string): boolean =>
    /^\.{0,2}$|[\\\p{Cc}]/u.test(part) ||
    (process.platform === "win32" && /[:*?"<>|]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i.test(part));
  return !/^[a-z]:/i.test(name) && !name.split("/").some(isRefused);
}

export const README = `This archive was written by Unweave, which separates MEG and EEG recordings into their sources.
All of it can be read without Unweave.

manifest.json   The size and SHA-256 sum of every other entry, and notes on what was left out.
SHA256SUMS      The same sums, for "sha256sum -c SHA256SUMS".
*.unweave       The project: an SQLite 3 database whose tables describe themselves (".schema").
recordings/     The recordings with their companion files, unless they were left out.
reports/        Reports, as HTML that needs no other file.
results/        The project as JSON in UTF-8. Paths are relative to the file that names them.
  index.json                     Each recording, its person, its decompositions, and which was chosen.
  recording-N/pipeline.json      Every choice between recording N and its cleaned data.
  recording-N/history.json       Who changed what and when, and the sums of what was exported.
  recording-N/fit-K.json         Decomposition K, with the components that were rejected.
  recording-N/fit-K.pipeline.json  The choices that it was fitted with, and its review.

To clean a recording by hand:

1. Read it in SI units (V, T, T/m), and crop, filter, resample and re-reference it, in this order, as "prepare" in
   the pipeline says. Take the rows that "channels" in the fit names: X, channels x samples.
2. Matrices are lists of rows. "unmixing" W is components x channels, and "mixing" A is channels x components.
   The sources are S = W (X - mean). Component k has "id" k, counted from 1.
3. With R the components that are "rejected", the cleaned data are X - A[:, R] S[R, :].

A fit with "bands" or "bandFilters" has a pair of matrices for each band of frequencies from "low" up to "high" Hz,
with "mixingImag" and "unmixingImag" where they are complex. Each acts as above on the short-time Fourier coefficients
of its band, in windows of "windowSeconds". Frequencies outside all bands are left as they are.
`;

import { singles, writeMat73 } from "../support/mat-files.ts";

/** An EEGLAB dataset of 4 samples in MATLAB 7.3, which only h5wasm reads. */
export async function writeHdf5Set(path) {
  await writeMat73(path, { nbchan: 1, pnts: 4, srate: 100, data: singles([1, 4], [1, 2, 4, 3]) });
  return path;
}

import { CancelledError } from "../../common/errors.ts";

/** How a run over many recordings tells its host where it is. */
export interface RunListener {
  /** Progress, as a whole sentence. */
  tell(text: string): void;
  /** Warnings about the study as a whole. Those about one recording are in its row. */
  warn(texts: string[]): void;
  /** `index` counts from 0. */
  started(name: string, index: number, count: number): void;
  /** Reports why the recording that was started has failed, and returns that message. */
  failed(error: unknown): string;
}

/** Goes through all the recordings, whichever fail. Only a cancel stops it. */
export async function forEachRecording<Item extends { name: string }, Result>(
  recordings: Item[],
  listener: RunListener,
  work: (recording: Item) => Promise<Result>,
  onFailure: (recording: Item, message: string, error: unknown) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const [index, recording] of recordings.entries()) {
    listener.started(recording.name, index, recordings.length);
    try {
      results.push(await work(recording));
    } catch (error) {
      if (error instanceof CancelledError) throw error;
      results.push(await onFailure(recording, listener.failed(error), error));
    }
  }
  return results;
}

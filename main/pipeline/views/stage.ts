import type { Decomposition } from "../../../common/decomposition.ts";
import type { Recording } from "../../../common/recording.ts";
import type { PageRequest } from "../../../common/views.ts";
import type { Analysis } from "../analysis.ts";
import { cleanedRecording, removedRecording } from "../clean.ts";

export function recordingAt(
  analysis: Analysis,
  decomposition: Decomposition | null,
  stage: PageRequest["stage"],
): Recording {
  if (stage === "recorded") return analysis.source;
  if (stage === "removed") return removedRecording(analysis, decomposition);
  return stage === "prepared" ? analysis.prepared().recording : cleanedRecording(analysis, decomposition);
}

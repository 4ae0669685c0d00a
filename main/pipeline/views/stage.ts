import type { Decomposition } from "../../../common/model/decomposition.ts";
import type { Recording } from "../../../common/model/recording.ts";
import type { PageRequest } from "../../../common/api/views.ts";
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

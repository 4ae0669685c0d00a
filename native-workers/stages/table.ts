import type { StageInfo } from "../../common/model/stages.ts";
import { badChannelsStage } from "./bad-data/channels-stage.ts";
import { markedSpansStage } from "./bad-data/marked-spans-stage.ts";
import { badSpansStage } from "./bad-data/spans-stage.ts";
import { cropStage } from "./crop/stage.ts";
import { filterStage } from "./filter/stage.ts";
import { interpolateStage } from "./interpolate/stage.ts";
import { referenceStage } from "./reference/stage.ts";
import { resampleStage } from "./resample/stage.ts";
import type { AnyStage } from "./stage.ts";
import { eyesRemoval } from "./eyes/removal.ts";
import { heartRemoval } from "./heart/removal.ts";
import { mainsRemoval } from "./mains/removal.ts";
import { muscleRemoval } from "./muscle/removal.ts";
import { removalStage } from "./removal-stage.ts";

/** In the order in which they act. */
export const stages: AnyStage[] = [
  cropStage,
  markedSpansStage,
  badChannelsStage,
  badSpansStage,
  filterStage,
  resampleStage,
  referenceStage,
  removalStage(mainsRemoval),
  removalStage(heartRemoval),
  removalStage(eyesRemoval),
  removalStage(muscleRemoval),
  interpolateStage,
];

/** The table as plain data. */
export function listStages(): StageInfo[] {
  return stages.map(({ id, name, summary, place, parameters, prepareFields, removes }) => {
    return { id, name, summary, place, parameters, prepareFields, removes };
  });
}

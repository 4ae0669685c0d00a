import { basename } from "node:path";
import { InputError } from "../../../common/errors.ts";
import type { FitStream } from "../../../native-workers/methods/method.ts";
import { nameList } from "../../../common/text/name-list.ts";
import { openRecording } from "../../formats/open.ts";
import type { Analysis } from "../analysis.ts";
import { namesOf } from "../../../native-workers/recording/channels.ts";
import { filtered } from "../../../native-workers/stages/filter/filter.ts";
import { prepare } from "../prepare.ts";
import { goodRanges } from "../../../native-workers/recording/ranges.ts";
import type { FitData } from "./fit-data.ts";
import { streamOf } from "./stream.ts";
import { pipelineSchema } from "../../../common/model/pipeline.ts";

/** Gives `work` the pipeline's empty-room recording, if it has one: the fit's channels, at its rate and through its filters. */
export async function withEmptyRoom<T>(
  analysis: Analysis,
  data: FitData,
  work: (emptyRoom?: FitStream) => T,
): Promise<T> {
  const path = analysis.pipeline.separate.emptyRoom;
  if (!path) return work();
  const { header } = data.recording;
  const file = await openRecording(path);
  try {
    const names = namesOf(header, data.channels);
    const channels = names.map((name) => file.header.channels.findIndex((channel) => channel.name === name));
    const missing = names.filter((_, k) => channels[k] < 0);
    if (missing.length) {
      throw new InputError(
        `The empty room ${basename(path)} lacks ${nameList(missing)}. Fit only the channels that it has (--channels mag,grad).`,
      );
    }
    if (
      (file.header.meg?.compensationGrade ?? 0) !== (header.meg?.compensationGrade ?? 0) ||
      !file.header.meg?.sssRank !== !header.meg?.sssRank
    ) {
      throw new InputError(
        `The empty room ${basename(path)} differs from the recording in compensation or SSS, so its noise is not the recording's. Process both alike.`,
      );
    }
    const { reference } = analysis.prepared().montage;
    const usesEeg = data.channels.some((index) => header.channels[index].type === "eeg");
    const choices = {
      filters: analysis.pipeline.prepare.filters,
      resample: header.samplingRate,
      reference: usesEeg && reference.length ? reference : "recorded",
    };
    const prepared = prepare(analysis, file, pipelineSchema.parse({ prepare: choices }));
    const recording = filtered(analysis.team, prepared.shielded, data.filters);
    return work(streamOf({ ...data, recording, channels }, goodRanges(recording.header, prepared.badSpans)));
  } finally {
    file.close();
  }
}

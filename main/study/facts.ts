import { isBrainType } from "../../common/model/recording.ts";
import type { StudyFacts } from "../../common/model/study.ts";
import type { Analysis } from "../pipeline/analysis.ts";
import { viewRecording } from "../pipeline/views/recording.ts";
import { viewTrials } from "../pipeline/views/trials.ts";

export function studyFactsOf(analysis: Analysis): StudyFacts {
  const { channels, sampleCount, samplingRate } = analysis.prepared().recording.header;
  const sensors = channels.filter(({ type }) => isBrainType(type));
  const hasTrials = analysis.pipeline.paradigm || analysis.source.header.trials;
  const trials = hasTrials ? viewTrials(analysis).trials : undefined;
  return {
    signature: viewRecording(analysis).signature,
    seconds: sampleCount / samplingRate,
    channelCount: sensors.length,
    badChannels: sensors.flatMap(({ name, bad }) => (bad ? [name] : [])),
    trials: trials ? { kept: trials.filter(({ dropped }) => !dropped).length, total: trials.length } : null,
  };
}

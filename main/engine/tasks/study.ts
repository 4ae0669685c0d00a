import { estimateNeeds } from "../../pipeline/fit/memory-needs.ts";
import { writeSidecars } from "../../study/bids/sidecars.ts";
import { studyCleaningOf } from "../../study/cleaning.ts";
import { studyFactsOf } from "../../study/facts.ts";
import { onDecomposition, onAnalysis } from "./task.ts";

export const studyTasks = {
  studyFacts: onAnalysis(studyFactsOf),
  studyCleaning: onDecomposition(studyCleaningOf),
  needs: onAnalysis(({ source, pipeline }, _, threads?: number) => estimateNeeds(source.header, pipeline, threads)),
  /** Of the cleaned data, over all channels. */
  valueCount: onAnalysis(({ prepared }) => {
    const { channels, sampleCount } = prepared().recording.header;
    return channels.length * sampleCount;
  }),
  sidecars: onDecomposition(writeSidecars),
};

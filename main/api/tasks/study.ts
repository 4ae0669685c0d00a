import { estimateNeeds } from "../../pipeline/memory.ts";
import { writeSidecars } from "../../study/bids/sidecars.ts";
import { studyFactsOf } from "../../study/facts.ts";
import { onDecomposition, onSubject } from "./task.ts";

export const studyTasks = {
  studyFacts: onSubject(studyFactsOf),
  needs: onSubject(({ source, pipeline }, _, threads?: number) => estimateNeeds(source.header, pipeline, threads)),
  /** Of the cleaned data, over all channels. */
  valueCount: onSubject(({ prepared }) => {
    const { channels, sampleCount } = prepared().recording.header;
    return channels.length * sampleCount;
  }),
  sidecars: onDecomposition(writeSidecars),
};

import { ARTIFACT_LABELS } from "../../common/model/labels.ts";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { recordingFromSamples } from "../../common/model/recording.ts";
import { correlation } from "../../common/math/statistics.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { decompose } from "../../main/pipeline/fit/decompose.ts";
import { filtered } from "../../native-workers/stages/filter/filter.ts";
import { projectionOf } from "../../main/pipeline/projection.ts";

const highPassed = (team, recording) => filtered(team, recording, { highpass: 1, lowpass: null, notch: null });

const withChannels = (simulation, change) => ({
  ...simulation,
  recording: {
    ...simulation.recording,
    header: { ...simulation.recording.header, channels: simulation.recording.header.channels.map(change) },
  },
});

export const withoutLeads = (simulation) =>
  withChannels(simulation, (channel) => (/e[oc]g/.test(channel.type) ? { ...channel, type: "misc" } : channel));

/**
 * Decomposes a simulation and adds to each component what it truly is. `shares` are those of its variance that each
 * listed source explains. It is `truly` an artifact if that artifact explains half, `brain` if all artifacts together
 * explain less than a fifth (so background activity and sensor noise count as brain), and `mixed` otherwise.
 */
export async function labelSimulation(team, { recording, truth, signals }, choices = {}) {
  const analyser = createAnalyser(async () => ({ ...recording, files: [] }));
  const analysis = await analyser.analyse(
    { team, onProgress: ignoreProgress },
    "memory",
    pipelineSchema.parse(choices),
  );
  const decomposition = await decompose(analysis);
  const prepared = analysis.prepared().recording;
  const { header } = prepared;
  const places = decomposition.channels.map((name) => header.channels.findIndex((channel) => channel.name === name));
  const all = [...decomposition.components.keys()];
  const sources = projectionOf(team, highPassed(team, prepared), places, decomposition).sources(
    0,
    header.sampleCount,
    all,
  );
  const channels = truth.sources.map(({ name }) => ({ name, type: "eeg", unit: "V" }));
  const courses = highPassed(team, recordingFromSamples({ ...header, channels }, signals)).read(0, header.sampleCount);

  const components = decomposition.components.map((component, k) => {
    const shares = courses.map((course) => correlation(course, sources[k]) ** 2);
    const shareOf = (labels) =>
      shares.reduce((sum, share, j) => sum + (labels.includes(truth.sources[j].label) ? share : 0), 0);
    const truly =
      ARTIFACT_LABELS.find((label) => shareOf([label]) >= 0.5) ?? (shareOf(ARTIFACT_LABELS) < 0.2 ? "brain" : "mixed");
    return { ...component, truly, shares: Object.fromEntries(truth.sources.map(({ name }, j) => [name, shares[j]])) };
  });
  return { ...decomposition, components };
}

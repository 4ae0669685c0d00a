import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toRows } from "../../common/math/matrix.ts";
import { pipelineSchema } from "../../common/model/pipeline.ts";
import { ignoreProgress } from "../../common/api/progress.ts";
import { createAnalyser } from "../../main/pipeline/analysis.ts";
import { decompose } from "../../main/pipeline/fit/decompose.ts";
import { sensorDirections } from "../../native-workers/head/sensor-directions.ts";
import { askPeer } from "../interop/peer.ts";
import { recordingPath } from "./recordings.ts";

/** Our components of these files on defaults, each with the probabilities of mne-icalabel's model as `model`. */
export async function besideIcalabel(team, files) {
  const folder = mkdtempSync(join(tmpdir(), "unweave-"));
  const analyser = createAnalyser();
  try {
    const [ours, cases] = [[], []];
    for (const file of files) {
      const context = { team, onProgress: ignoreProgress };
      const analysis = await analyser.analyse(context, recordingPath(file), pipelineSchema.parse({}));
      const { channels, mixing, unmixing, components } = await decompose(analysis);
      const { header, read } = analysis.prepared().recording;
      const places = channels.map((name) => header.channels.findIndex((channel) => channel.name === name));
      const directions = sensorDirections(header);
      const samples = join(folder, `${cases.length}.f64`);
      writeFileSync(
        samples,
        Buffer.concat(read(0, header.sampleCount, places).map(({ buffer }) => Buffer.from(buffer))),
      );
      const positions = places.map((place) => directions[place]?.map((part) => 0.095 * part) ?? null);
      const { samplingRate } = header;
      cases.push({ channels, samples, samplingRate, positions, mixing: toRows(mixing), unmixing: toRows(unmixing) });
      ours.push(components);
    }
    const theirs = askPeer("icalabel.py", cases);
    return ours.flatMap((components, f) =>
      components.map((component, k) => ({ ...component, file: files[f], model: theirs[f][k] })),
    );
  } finally {
    analyser.close();
    rmSync(folder, { recursive: true });
  }
}

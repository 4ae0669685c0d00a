import { expect, onTestFinished, test, vi } from "vitest";
import { pipelineSchema } from "../../../common/model/pipeline.ts";
import { decompose } from "../../../main/pipeline/fit/decompose.ts";
import { checkMemory } from "../../../main/pipeline/fit/memory-limit.ts";
import { estimateNeeds } from "../../../main/pipeline/fit/memory-needs.ts";
import { longRecording } from "../../bench/synthetic.ts";
import { analyseRecording } from "../../support/in-memory.ts";

const recording = longRecording({ channelCount: 128, seconds: 720, samplingRate: 1000 });

test("each setting that the refusal names makes the fit small enough", () => {
  const check = (choices, limit) => () => checkMemory(recording.header, pipelineSchema.parse(choices), 2, limit);
  const { bytes } = estimateNeeds(recording.header, pipelineSchema.parse({}), 2);
  expect(check({}, bytes)).not.toThrow();
  const limit = bytes - 2e8;
  let message;
  try {
    check({}, limit)();
  } catch (error) {
    message = error.message;
  }
  const [components, resample, stop] = [/--components (\d+)/, /--resample (\d+)/, /--crop 0:(\d+)/].map((flag) =>
    Number(flag.exec(message)[1]),
  );
  for (const choices of [
    { separate: { components } },
    { prepare: { resample } },
    { prepare: { crop: { start: 0, stop } } },
  ])
    expect(check(choices, limit)).not.toThrow();
  expect(check({}, 1e8)).toThrow("No single setting");
});

test("a fit that cannot fit is refused before a sample is read", async () => {
  vi.stubEnv("UNWEAVE_MEMORY_MB", "700");
  onTestFinished(vi.unstubAllEnvs);
  const read = vi.fn(recording.read);
  await expect(decompose(await analyseRecording({ ...recording, read }))).rejects.toThrow(
    /may need [\d,]+ MB .* there are 700 MB/,
  );
  expect(read).not.toHaveBeenCalled();
});

import { expect, test } from "vitest";
import { ignoreProgress } from "../../../common/api/progress.ts";
import { NO_EDITS } from "../../../common/model/removals.ts";
import { blocksOf } from "../../../common/model/timeline.ts";
import { simulateClinicalEeg } from "../../../native-workers/simulate/clinical.ts";
import { eyesRemoval } from "../../../native-workers/stages/eyes/removal.ts";
import { heartRemoval } from "../../../native-workers/stages/heart/removal.ts";
import { mainsRemoval } from "../../../native-workers/stages/mains/removal.ts";
import { muscleRemoval } from "../../../native-workers/stages/muscle/removal.ts";
import { readAll } from "../../support/in-memory.ts";
import { testTeam } from "../../support/team.ts";

const { recording: simulated } = simulateClinicalEeg(1, { seconds: 80, samplingRate: 250, channelCount: 19 });
const bytesOf = (signal) => Buffer.from(signal.buffer, signal.byteOffset, signal.byteLength);
const haveSameBytes = (a, b) => a.length === b.length && a.every((row, k) => bytesOf(row).equals(bytesOf(b[k])));

/** All removals in their order, on a recording of their own so that no block is shared with an earlier call. */
function cleanOn(threads, stored?) {
  const recording = { ...simulated };
  const context = { team: testTeam(threads), onProgress: ignoreProgress };
  const removals = [mainsRemoval, heartRemoval, eyesRemoval, muscleRemoval];
  const learnt =
    stored ?? JSON.parse(JSON.stringify(removals.map((one) => one.learn({ ...context, recording, badSpans: [] }))));
  const chain = [recording];
  removals.forEach((removal, k) => chain.push(removal.apply(context, chain[k], learnt[k], NO_EDITS)));
  return { learnt, chain, cleaned: chain.at(-1) };
}

test("the default cleaning gives the same bytes on 1 and 2 threads, and for any order and size of reads", () => {
  const { learnt, chain, cleaned } = cleanOn(1);
  const whole = readAll(cleaned);
  // Each removal takes something, so each is put to the test.
  const steps = chain.map((recording) => readAll(recording));
  expect(steps.slice(1).map((after, k) => haveSameBytes(steps[k], after))).toEqual([false, false, false, false]);

  const onTwo = cleanOn(2);
  expect(onTwo.learnt).toEqual(learnt);
  expect(haveSameBytes(readAll(onTwo.cleaned), whole)).toBe(true);

  const inPieces = cleanOn(1, learnt).cleaned;
  const all = { start: 0, stop: simulated.header.sampleCount };
  const pieces = [{ start: 4096, stop: 4097 }, ...[...blocksOf(all, 777)].reverse(), ...blocksOf(all, 9001)];
  pieces.forEach(({ start, stop }, k) => {
    const channels = [...whole.keys()].filter((channel) => (channel + k) % 3).reverse();
    const read = inPieces.read(start, stop, channels);
    const wanted = channels.map((channel) => whole[channel].subarray(start, stop));
    expect(haveSameBytes(read, wanted), `samples ${start} to ${stop}`).toBe(true);
    // A caller may write into what it has read.
    for (const row of read) row.fill(0);
  });
});

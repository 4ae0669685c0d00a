/**
 * A KIT file of 40 samples at 1000 Hz: a gradiometer, a reference, Cz, and two trigger lines of which the second idles
 * high. The converter spans 10 V in 16 bits, the amplifier's gain is 2 x 5 x 10, and the signals count from 1.
 */
export function kitBytes({
  revision = 4,
  wholeRange = false,
  amplifier = 100,
  eegGain = 4e-7,
  sensitivity = 1e-9,
  acquisition = 1,
} = {}) {
  const kinds = [2, 257, -2, -1, -1];
  const system = Buffer.alloc(1248);
  [2, revision, 7].forEach((value, at) => system.writeInt32LE(value, 4 * at));
  system.writeInt32LE(kinds.length, 268);
  system.writeInt32LE(1_600_000_000, 528);
  system.writeInt32LE(amplifier, 564);
  if (wholeRange) system.writeInt32LE(10, 716);
  else system.writeDoubleLE(10, 716);
  for (const at of wholeRange ? [724, 728] : [728, 732]) system.writeInt32LE(16, at);

  const channels = kinds.map((kind) => {
    const record = Buffer.alloc(76);
    record.writeInt32LE(kind);
    if (kind === 2) [0.1, 0.02, 0.03, 90, 0].forEach((value, at) => record.writeDoubleLE(value, 4 + 8 * at));
    if (kind === -2) record.write("Cz", 12);
    if (kind === -2) record.writeDoubleLE(eegGain, 26);
    return record;
  });
  const sensitivities = kinds.map(() => Buffer.from(Float64Array.of(0, sensitivity).buffer));
  const settings = Buffer.from(Uint32Array.of(0x32041200).buffer);
  const timing = Buffer.alloc(28);
  timing.writeInt32LE(acquisition);
  timing.writeDoubleLE(1000, 4);
  (acquisition === 1 ? [40, 40] : [10, 2, 0, 4]).forEach((value, at) => timing.writeInt32LE(value, 12 + 4 * at));
  const samples = Array.from({ length: 40 }, (_, at) => {
    const frame = [at + 1, at + 1, at + 1, at === 5 || at === 20 ? 30000 : 0, at === 20 || at === 30 ? 0 : 30000];
    return Buffer.from(Int16Array.from(frame).buffer);
  });

  const table = new Uint32Array(128);
  table.set([0, 16, 32, 32]);
  const sections = { 1: [system], 4: channels, 5: sensitivities, 7: [settings], 8: [timing], 9: samples };
  let offset = table.byteLength;
  for (const [index, records] of Object.entries(sections)) {
    table.set([offset, records[0].length, records.length, records.length], 4 * index);
    offset += records[0].length * records.length;
  }
  return Buffer.concat([Buffer.from(table.buffer), ...Object.values(sections).flat()]);
}

/** FIF files built byte by byte, apart from the product's writer. */

function numbers(width, method, values) {
  const bytes = Buffer.alloc(width * values.length);
  values.forEach((value, at) => bytes[method](value, width * at));
  return bytes;
}

export const shorts = (...values) => numbers(2, "writeInt16BE", values);
export const ints = (...values) => numbers(4, "writeInt32BE", values);
export const floats = (...values) => numbers(4, "writeFloatBE", values);

export const tag = (kind, type, bytes, next = 0) => Buffer.concat([ints(kind, type, bytes.length, next), bytes]);
export const intTag = (kind, ...values) => tag(kind, 3, ints(...values));
export const floatTag = (kind, ...values) => tag(kind, 4, floats(...values));
export const textTag = (kind, text) => tag(kind, 10, Buffer.from(text, "latin1"));
export const matrixTag = (kind, rows) =>
  tag(kind, 0x40000004, Buffer.concat([floats(...rows.flat()), ints(rows[0].length, rows.length, 2)]));
export const block = (kind, ...items) => Buffer.concat([intTag(104, kind), ...items, intTag(105, kind)]);

/** 2020-09-13T12:26:40Z */
export const ACQUIRED = 1_600_000_000;
export const idTag = (kind) => tag(kind, 31, ints(0x10003, 0x5eed1234, 0x5eed5678, ACQUIRED, 0));

function channelTag({ name, kind, unit, coil = 0, range = 1, cal = 1, location = Array(12).fill(0) }) {
  const label = Buffer.alloc(16);
  label.write(name);
  const fields = [ints(1, 1, kind), floats(range, cal), ints(coil), floats(...location), ints(unit, 0), label];
  return tag(203, 30, Buffer.concat(fields));
}

const LOCATION = [0.0625, 0, 0.125, 1, 0, 0, 0, 1, 0, 0, 0, 1];
export const CHANNELS = [
  { name: "MEG0111", kind: 1, unit: 112, coil: 3024, range: 2 ** -10, cal: 2 ** -30, location: LOCATION },
  { name: "EEG001", kind: 2, unit: 107, coil: 1, cal: 2 ** -20 },
  { name: "STI101", kind: 3, unit: 107 },
];

/** A measurement at 100 Hz. `info` goes into its info, `contents` after that. */
export function fifBytes({ channels = CHANNELS, info = [], contents }) {
  const described = [intTag(200, channels.length), floatTag(201, 100), intTag(204, ACQUIRED, 0)];
  const measurement = block(
    100,
    idTag(103),
    block(101, ...described, ...channels.map(channelTag), ...info),
    ...contents,
  );
  return Buffer.concat([idTag(100), intTag(101, -1), measurement, tag(108, 0, Buffer.alloc(0), -1)]);
}

/** Ten samples of three channels in 16 bits, which count up from `first`, down from `-first`, and hold `code`. */
export const countingBuffer = (first, code = 0) =>
  tag(300, 16, shorts(...Array.from({ length: 10 }, (_, at) => [first + at, -first - at, code]).flat()));

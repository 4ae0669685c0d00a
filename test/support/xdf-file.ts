const word = (type, value) => Buffer.from(type.of(value).buffer);
const length = (value) =>
  value < 256 ? Buffer.from([1, value]) : Buffer.concat([Buffer.from([4]), word(Uint32Array, value)]);
const ARRAYS = { int8: Int8Array, int16: Int16Array, int32: Int32Array, float32: Float32Array, double64: Float64Array };

function chunk(tag, ...parts) {
  const content = Buffer.concat([word(Uint16Array, tag), ...parts]);
  return Buffer.concat([length(content.length), content]);
}

function value(format, content) {
  if (format === "int64") return word(BigInt64Array, BigInt(content));
  return format === "string"
    ? Buffer.concat([length(Buffer.byteLength(content)), Buffer.from(content)])
    : word(ARRAYS[format], content);
}

/**
 * The bytes of an XDF file. A stream has `samples` as [stamp or null, ...values], `offsets` as [time, offset], and
 * `channels` as [label, unit, type].
 */
export function xdfBytes(streams) {
  const chunks = streams.flatMap((stream, index) => {
    const { name, type = "EEG", rate = 0, format = "float32", samples, offsets = [], channels = [] } = stream;
    const id = word(Uint32Array, index + 1);
    const described = channels.map(
      ([label, unit = "", kind = ""]) =>
        `<channel><label>${label}</label><unit>${unit}</unit><type>${kind}</type></channel>`,
    );
    const header =
      `<?xml version="1.0"?><info><name>${name}</name><type>${type}</type><channel_count>${(samples[0]?.length ?? 2) - 1}</channel_count>` +
      `<nominal_srate>${rate}</nominal_srate><channel_format>${format}</channel_format><desc><channels>${described.join("")}</channels></desc></info>`;
    const blocks = Array.from({ length: Math.ceil(samples.length / 37) }, (_, block) =>
      samples.slice(37 * block, 37 * block + 37),
    );
    const encode = ([stamp, ...values]) =>
      Buffer.concat([
        stamp === null ? Buffer.from([0]) : Buffer.concat([Buffer.from([8]), word(Float64Array, stamp)]),
        ...values.map((content) => value(format, content)),
      ]);
    return [
      chunk(2, id, Buffer.from(header)),
      ...blocks.map((block) => chunk(3, id, length(block.length), ...block.map(encode))),
      ...offsets.map(([time, offset]) => chunk(4, id, word(Float64Array, time), word(Float64Array, offset))),
    ];
  });
  return Buffer.concat([Buffer.from("XDF:"), chunk(1, Buffer.from("<info><version>1.0</version></info>")), ...chunks]);
}

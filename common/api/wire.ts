// Values with typed arrays, as bytes: the length of a JSON text, the text, then the arrays that it points to.

const ARRAY_TYPES = { Float32Array, Float64Array };
type Numbers = Float32Array | Float64Array;

export function toWire(value: unknown): Uint8Array<ArrayBuffer> {
  const arrays: Numbers[] = [];
  let size = 0;
  const text = new TextEncoder().encode(
    JSON.stringify(value ?? null, (_, item: unknown) => {
      if (!(item instanceof Float32Array || item instanceof Float64Array)) return item;
      arrays.push(item);
      return {
        $array: item instanceof Float32Array ? "Float32Array" : "Float64Array",
        start: size,
        stop: (size += item.byteLength),
      };
    }),
  );
  const bytes = new Uint8Array(4 + text.length + size);
  new DataView(bytes.buffer).setUint32(0, text.length, true);
  bytes.set(text, 4);
  let at = 4 + text.length;
  for (const array of arrays) {
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), at);
    at += array.byteLength;
  }
  return bytes;
}

export function fromWire(bytes: Uint8Array): unknown {
  const body = 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true);
  return JSON.parse(new TextDecoder().decode(bytes.subarray(4, body)), (_, item) => {
    const Type = ARRAY_TYPES[item?.$array as keyof typeof ARRAY_TYPES];
    return Type ? new Type(new Uint8Array(bytes.subarray(body + item.start, body + item.stop)).buffer) : item;
  });
}

export interface ValueFormat {
  bytes: number;
  isInteger: boolean;
  read(view: DataView, at: number): number;
}

/** By the name in a stream's `channel_format`. All are little-endian. */
export const VALUE_FORMATS = new Map<string, ValueFormat>([
  ["int8", { bytes: 1, isInteger: true, read: (view, at) => view.getInt8(at) }],
  ["int16", { bytes: 2, isInteger: true, read: (view, at) => view.getInt16(at, true) }],
  ["int32", { bytes: 4, isInteger: true, read: (view, at) => view.getInt32(at, true) }],
  ["int64", { bytes: 8, isInteger: true, read: (view, at) => Number(view.getBigInt64(at, true)) }],
  ["float32", { bytes: 4, isInteger: false, read: (view, at) => view.getFloat32(at, true) }],
  ["double64", { bytes: 8, isInteger: false, read: (view, at) => view.getFloat64(at, true) }],
]);

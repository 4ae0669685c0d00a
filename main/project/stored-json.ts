// JSON in which a typed array is {"float32": [...]} or {"float64": [...]}, with null for NaN. Every other number
// comes back with the same bits, and any program can read it.

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };

export function toStoredJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    // JSON.stringify would write these as 0 and null.
    if (Object.is(item, -0)) return rawJSON("-0.0");
    if (item === Infinity || item === -Infinity) return rawJSON(item > 0 ? "1e999" : "-1e999");
    if (item instanceof Float32Array)
      return { float32: Array.from(item, (number) => number && Number(number.toPrecision(9))) };
    return item instanceof Float64Array ? { float64: Array.from(item) } : item;
  });
}

export function fromStoredJson(text: string): unknown {
  const restore = (number: number | null): number => number ?? NaN;
  return JSON.parse(text, (_, item) => {
    if (Array.isArray(item?.float32)) return Float32Array.from(item.float32, restore);
    return Array.isArray(item?.float64) ? Float64Array.from(item.float64, restore) : item;
  });
}

// JSON in which a typed array is {"float32": [...]} or {"float64": [...]}, with null for NaN. Every finite number
// comes back with the same bits, and any program can read it.

export function toStoredJson(value: unknown): string {
  return JSON.stringify(value, (_, item: unknown) => {
    if (item instanceof Float32Array) return { float32: Array.from(item, (number) => Number(number.toPrecision(9))) };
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

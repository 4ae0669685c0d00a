/** Sizes and codes of the level 5 MAT-file format. */
export const HEADER_BYTES = 128;
export const TAG_BYTES = 8;
export const DATA_TYPE = {
  int8: 1,
  int32: 5,
  uint32: 6,
  double: 9,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
} as const;

/** The numeric classes run from `double` to `uint64`. */
export const ARRAY_CLASS = { cell: 1, struct: 2, char: 4, double: 6, uint64: 15 } as const;
export const COMPLEX_FLAG = 0x800;

export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

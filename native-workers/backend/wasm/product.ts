/**
 * C = A B, or C += A B, for f32 or f64. C is rows x cols and B is depth x cols, both row after row; A is read
 * through two strides, so it may lie either way. Strides are in bytes, and cols is a whole number of vectors.
 * Each entry is summed in the order of depth, whichever tile it falls in.
 * For i32, each entry of A and B is two 16-bit integers that follow each other in depth, which doubles the speed.
 */
export function product<T>(
  c: usize,
  cRow: usize,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  rows: i32,
  cols: i32,
  depth: i32,
  accumulate: bool,
): void {
  const width = <usize>cols * sizeof<T>();
  const bEnd = b + <usize>depth * bRow;
  const zero = i32x4.splat(0);
  let i = 0;
  for (; i + 4 <= rows; i += 4, a += 4 * aRow, c += 4 * cRow) {
    let j: usize = 0;
    // Eight sums, two values of B and one of A stay within the sixteen registers of x86-64.
    for (; j + 32 <= width; j += 32) {
      let s00 = zero,
        s01 = zero,
        s10 = zero,
        s11 = zero,
        s20 = zero,
        s21 = zero,
        s30 = zero,
        s31 = zero;
      for (let pa = a, pb = b + j; pb < bEnd; pa += aCol, pb += bRow) {
        const left = v128.load(pb);
        const right = v128.load(pb, 16);
        let x = v128.load_splat<T>(pa);
        s00 = addProduct<T>(s00, x, left);
        s01 = addProduct<T>(s01, x, right);
        x = v128.load_splat<T>(pa + aRow);
        s10 = addProduct<T>(s10, x, left);
        s11 = addProduct<T>(s11, x, right);
        x = v128.load_splat<T>(pa + 2 * aRow);
        s20 = addProduct<T>(s20, x, left);
        s21 = addProduct<T>(s21, x, right);
        x = v128.load_splat<T>(pa + 3 * aRow);
        s30 = addProduct<T>(s30, x, left);
        s31 = addProduct<T>(s31, x, right);
      }
      put<T>(c + j, s00, accumulate);
      put<T>(c + j + 16, s01, accumulate);
      put<T>(c + j + cRow, s10, accumulate);
      put<T>(c + j + cRow + 16, s11, accumulate);
      put<T>(c + j + 2 * cRow, s20, accumulate);
      put<T>(c + j + 2 * cRow + 16, s21, accumulate);
      put<T>(c + j + 3 * cRow, s30, accumulate);
      put<T>(c + j + 3 * cRow + 16, s31, accumulate);
    }
    if (j < width) {
      let s0 = zero,
        s1 = zero,
        s2 = zero,
        s3 = zero;
      for (let pa = a, pb = b + j; pb < bEnd; pa += aCol, pb += bRow) {
        const y = v128.load(pb);
        s0 = addProduct<T>(s0, v128.load_splat<T>(pa), y);
        s1 = addProduct<T>(s1, v128.load_splat<T>(pa + aRow), y);
        s2 = addProduct<T>(s2, v128.load_splat<T>(pa + 2 * aRow), y);
        s3 = addProduct<T>(s3, v128.load_splat<T>(pa + 3 * aRow), y);
      }
      put<T>(c + j, s0, accumulate);
      put<T>(c + j + cRow, s1, accumulate);
      put<T>(c + j + 2 * cRow, s2, accumulate);
      put<T>(c + j + 3 * cRow, s3, accumulate);
    }
  }
  for (; i < rows; i++, a += aRow, c += cRow) {
    for (let j: usize = 0; j < width; j += 16) {
      let sum = zero;
      for (let pa = a, pb = b + j; pb < bEnd; pa += aCol, pb += bRow) {
        sum = addProduct<T>(sum, v128.load_splat<T>(pa), v128.load(pb));
      }
      put<T>(c + j, sum, accumulate);
    }
  }
}

function addProduct<T>(sum: v128, x: v128, y: v128): v128 {
  return v128.add<T>(sum, isInteger<T>() ? i32x4.dot_i16x8_s(x, y) : v128.mul<T>(x, y));
}

function put<T>(at: usize, value: v128, accumulate: bool): void {
  v128.store(at, accumulate ? v128.add<T>(v128.load(at), value) : value);
}

/** Adds `count` f32 values (a multiple of 4) to as many f64 sums. */
export function addWidened(sums: usize, values: usize, count: i32): void {
  for (const end = values + <usize>count * 4; values < end; values += 8, sums += 16) {
    v128.store(sums, f64x2.add(v128.load(sums), f64x2.promote_low_f32x4(v128.load64_zero(values))));
  }
}

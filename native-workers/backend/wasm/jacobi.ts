// A stack of symmetric matrices lies entry after entry of the lower triangle. An entry holds its f64 values in all
// matrices, `entryBytes` in all, so that a rotation runs along whole vectors.

export function entryAt(stack: usize, entryBytes: usize, i: i32, j: i32): usize {
  const row = max(i, j);
  return stack + <usize>(((row * (row + 1)) >> 1) + min(i, j)) * entryBytes;
}

function planeIndex(planes: usize, plane: i32, which: i32): i32 {
  return <i32>load<f64>(planes + (2 * plane + which) * 8);
}

function addLanes(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** Task = plane (p, q) of `planes`. With d = M_pp - M_qq and o = 2 M_pq: the sums of d², o² and d o over the stack. */
export function planeSums(
  task: i32,
  _scratch: usize,
  stack: usize,
  entryBytes: usize,
  planes: usize,
  sums: usize,
): void {
  const p = planeIndex(planes, task, 0);
  const q = planeIndex(planes, task, 1);
  const pp = entryAt(stack, entryBytes, p, p);
  const pq = entryAt(stack, entryBytes, p, q);
  const qq = entryAt(stack, entryBytes, q, q);
  let dd = f64x2.splat(0);
  let oo = dd;
  let mixed = dd;
  for (let at: usize = 0; at < entryBytes; at += 16) {
    const d = f64x2.sub(v128.load(pp + at), v128.load(qq + at));
    const o = f64x2.add(v128.load(pq + at), v128.load(pq + at));
    dd = f64x2.add(dd, f64x2.mul(d, d));
    oo = f64x2.add(oo, f64x2.mul(o, o));
    mixed = f64x2.add(mixed, f64x2.mul(d, o));
  }
  store<f64>(sums + task * 24, addLanes(dd));
  store<f64>(sums + task * 24, addLanes(oo), 8);
  store<f64>(sums + task * 24, addLanes(mixed), 16);
}

function turnedFirst(c: v128, s: v128, x: v128, y: v128): v128 {
  return f64x2.add(f64x2.mul(c, x), f64x2.mul(s, y));
}

function turnedSecond(c: v128, s: v128, x: v128, y: v128): v128 {
  return f64x2.sub(f64x2.mul(c, y), f64x2.mul(s, x));
}

/**
 * M <- R M R' for rotations in disjoint planes that cover all indices; `turns` holds the cosine and sine of each.
 * Task = plane: the 2 x 2 blocks that it shares with itself and with each plane before it.
 */
export function rotatePlanes(
  task: i32,
  _scratch: usize,
  stack: usize,
  entryBytes: usize,
  planes: usize,
  turns: usize,
): void {
  const p = planeIndex(planes, task, 0);
  const q = planeIndex(planes, task, 1);
  const c = v128.load64_splat(turns + task * 16);
  const s = v128.load64_splat(turns + task * 16, 8);
  for (let other = 0; other <= task; other++) {
    if (load<f64>(turns + task * 16, 8) == 0 && load<f64>(turns + other * 16, 8) == 0) continue;
    const u = planeIndex(planes, other, 0);
    const v = planeIndex(planes, other, 1);
    const otherC = v128.load64_splat(turns + other * 16);
    const otherS = v128.load64_splat(turns + other * 16, 8);
    // In the plane's own block pv and qu are one entry, which is read before either is written.
    const pu = entryAt(stack, entryBytes, p, u);
    const pv = entryAt(stack, entryBytes, p, v);
    const qu = entryAt(stack, entryBytes, q, u);
    const qv = entryAt(stack, entryBytes, q, v);
    for (let at: usize = 0; at < entryBytes; at += 16) {
      const topLeft = v128.load(pu + at);
      const topRight = v128.load(pv + at);
      const bottomLeft = v128.load(qu + at);
      const bottomRight = v128.load(qv + at);
      let left = turnedFirst(c, s, topLeft, bottomLeft);
      let right = turnedFirst(c, s, topRight, bottomRight);
      v128.store(pu + at, turnedFirst(otherC, otherS, left, right));
      v128.store(pv + at, turnedSecond(otherC, otherS, left, right));
      left = turnedSecond(c, s, topLeft, bottomLeft);
      right = turnedSecond(c, s, topRight, bottomRight);
      v128.store(qu + at, turnedFirst(otherC, otherS, left, right));
      v128.store(qv + at, turnedSecond(otherC, otherS, left, right));
    }
  }
}

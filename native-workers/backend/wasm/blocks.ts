/** One task. JavaScript fills shared memory one value at a time. */
export function clearBytes(_task: i32, _scratch: usize, address: usize, bytes: usize): void {
  memory.fill(address, 0, bytes);
}

/** Task = channel: leaves in `flags` (f64) 0 if all its `count` samples are finite, and else NaN. */
export function flagMissing(
  task: i32,
  _scratch: usize,
  channels: usize,
  channelBytes: usize,
  count: i32,
  flags: usize,
): void {
  const first = channels + <usize>task * channelBytes;
  let bits = f64x2.splat(0);
  // An odd count takes in one value of the padding, which is zero.
  for (let at = first; at < first + <usize>count * 8; at += 16) {
    bits = v128.or(bits, f64x2.sub(v128.load(at), v128.load(at)));
  }
  store<f64>(flags + task * 8, v128.any_true(bits) ? NaN : 0);
}

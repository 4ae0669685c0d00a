/** Task = channel: output j is the dot product of row j of `weights` (`taps` values, even) with the input from `firsts[j]` on. */
export function weighWindows(
  task: i32,
  _scratch: usize,
  outputs: usize,
  outputBytes: usize,
  count: i32,
  inputs: usize,
  inputBytes: usize,
  firsts: usize,
  weights: usize,
  taps: i32,
): void {
  const input = inputs + <usize>task * inputBytes;
  const output = outputs + <usize>task * outputBytes;
  const rowBytes = <usize>taps * 8;
  for (let j = 0; j < count; j++, weights += rowBytes) {
    const window = input + <usize>load<f64>(firsts + j * 8) * 8;
    let sum = f64x2.splat(0);
    for (let at: usize = 0; at < rowBytes; at += 16)
      sum = f64x2.add(sum, f64x2.mul(v128.load(window + at), v128.load(weights + at)));
    store<f64>(output + j * 8, f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1));
  }
}

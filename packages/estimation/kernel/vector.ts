// Arithmetic on four f32 at once.

export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

export function multiplyAdd(a: v128, b: v128, addend: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), addend);
}

export function squaredLength(re: v128, im: v128): v128 {
  return multiplyAdd(re, re, f32x4.mul(im, im));
}

export function addTo(address: usize, value: v128): void {
  v128.store(address, f32x4.add(v128.load(address), value));
}

export function sumOfLanes(value: v128): f64 {
  const pairs = f32x4.add(value, v128.shuffle<f32>(value, value, 2, 3, 0, 1));
  return <f64>f32x4.extract_lane(pairs, 0) + <f64>f32x4.extract_lane(pairs, 1);
}

export function cosOfCycles(cycles: v128): v128 {
  // cos 2πt = sin 2π(¼ − |t|), whose Taylor series to the 11th power is good to f32 precision for |t| ≤ ½.
  const t = f32x4.sub(f32x4.splat(0.25), f32x4.abs(f32x4.sub(cycles, f32x4.nearest(cycles))));
  const square = f32x4.mul(t, t);
  let series = multiplyAdd(square, f32x4.splat(-15.094643), f32x4.splat(42.058694));
  series = multiplyAdd(square, series, f32x4.splat(-76.70586));
  series = multiplyAdd(square, series, f32x4.splat(81.60525));
  series = multiplyAdd(square, series, f32x4.splat(-41.341702));
  return f32x4.mul(t, multiplyAdd(square, series, f32x4.splat(6.2831853)));
}

export function sinOfCycles(cycles: v128): v128 {
  return inline.always(cosOfCycles(f32x4.sub(cycles, f32x4.splat(0.25))));
}

/** Good for gains within about ±50 dB, and finite beyond. */
export function exponential(nepers: v128): v128 {
  const t = f32x4.mul(f32x4.pmax(f32x4.pmin(nepers, f32x4.splat(12)), f32x4.splat(-12)), f32x4.splat(1 / 16.0));
  let value = f32x4.splat(1);
  for (let term = 7; term > 0; term--) value = multiplyAdd(f32x4.mul(t, splat(1.0 / term)), value, f32x4.splat(1));
  for (let squaring = 0; squaring < 4; squaring++) value = f32x4.mul(value, value);
  return value;
}

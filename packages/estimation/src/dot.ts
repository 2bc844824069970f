/** `b` is read from the index `from` on. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>, from = 0): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[from + index];
  return sum;
}

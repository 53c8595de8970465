// Two-sided tails of Student's t distribution, and of the normal one, which has infinite degrees of freedom.

/** log Γ(x) for x > 0, by Stirling's series from 15 on. */
function logGamma(x: number): number {
  if (x < 15) return logGamma(x + 1) - Math.log(x);
  const s = 1 / (x * x);
  const series = (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** 1 / (1 + d₁ / (1 + d₂ / (1 + …))), by Lentz's method. */
function continuedFraction(term: (k: number) => number): number {
  let [value, above, below] = [1, 1, 0];
  for (let k = 1; k < 100_000; k++) {
    const d = term(k);
    above = 1 + d / above || 1e-300;
    below = 1 / (1 + d * below || 1e-300);
    value *= above * below;
    if (Math.abs(above * below - 1) < 1e-15) break;
  }
  return 1 / value;
}

/** The regularized incomplete beta function at x = 1 − rest (DLMF 8.17.22). */
function incompleteBeta(a: number, b: number, x: number, rest: number): number {
  const front = a * Math.log(x) + b * Math.log(rest) + logGamma(a + b) - logGamma(a) - logGamma(b);
  const fraction = continuedFraction((k) => {
    const m = k >> 1;
    return ((k % 2 ? -(a + m) * (a + b + m) : m * (b - m)) * x) / ((a + k - 1) * (a + k));
  });
  return (Math.exp(front) * fraction) / a;
}

/** By the series of the middle, or by Laplace's fraction for the tail. */
function normalTails(z: number): number {
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  if (z > 2) return ((2 * density) / z) * continuedFraction((k) => k / (z * z));
  let middle = 0;
  for (let k = 1, term = z; term > 1e-18; k += 2, term *= (z * z) / k) middle += term;
  return 1 - 2 * density * middle;
}

/** The chance of a statistic at least this far from zero. */
export function tails(statistic: number, degrees: number): number {
  const square = statistic * statistic;
  if (square === Infinity) return 0;
  if (degrees === Infinity) return normalTails(Math.abs(statistic));
  const [a, x, rest] = [degrees / 2, degrees / (degrees + square), square / (degrees + square)];
  return x < (a + 1) / (a + 2.5) ? incompleteBeta(a, 0.5, x, rest) : 1 - incompleteBeta(0.5, a, rest, x);
}

/** The statistic whose `tails` have this chance, by bisection of its logarithm. */
export function criticalValue(chance: number, degrees: number): number {
  let [low, high] = [1e-9, 1e9];
  for (let round = 0; round < 60; round++) {
    const middle = Math.sqrt(low * high);
    if (tails(middle, degrees) > chance) low = middle;
    else high = middle;
  }
  return high;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** With n - 1 as the divisor. */
export function sampleVariance(values: readonly number[]): number {
  const centre = mean(values);
  return values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (values.length - 1);
}

/** With the two-sided p-value of a t-test against 0. Unequal weights leave fewer degrees of freedom (Kish, 1965). */
export function weightedMean(
  values: readonly number[],
  weights: readonly number[],
): { mean: number; pValue: number } {
  const sumOf = (terms: readonly number[]): number => terms.length * mean(terms);
  const shares = weights.map((weight) => weight / sumOf(weights));
  const centre = sumOf(values.map((value, at) => shares[at] * value));
  const effective = 1 / sumOf(shares.map((share) => share ** 2));
  const t = centre / Math.sqrt(sampleVariance(values) / effective);
  return { mean: centre, pValue: twoSidedP(t, Math.max(1, Math.round(effective - 1))) };
}

/** a - b on each split where both are defined. */
export function pairedDifferences(a: readonly number[], b: readonly number[]): number[] {
  return a.map((value, split) => value - b[split]).filter(Number.isFinite);
}

/** P(|T| ≥ |t|) for Student's T with whole degrees of freedom (Abramowitz and Stegun, 26.7.3–4). */
export function twoSidedP(t: number, degrees: number): number {
  const angle = Math.atan(Math.abs(t) / Math.sqrt(degrees));
  const cosine = Math.cos(angle);
  const odd = degrees % 2;
  let series = 0;
  for (let power = odd, term = odd ? cosine : 1; power <= degrees - 2; power += 2) {
    series += term;
    term *= (cosine ** 2 * (power + 1)) / (power + 2);
  }
  const within = odd
    ? (2 / Math.PI) * (angle + Math.sin(angle) * series)
    : Math.sin(angle) * series;
  return Math.max(0, 1 - within);
}

/**
 * The p-value of a paired t-test on fold scores, with the variance raised for the overlap of the
 * training sets (Nadeau and Bengio, 2003). NaN with fewer than two pairs.
 */
export function correctedP(differences: readonly number[], testToTrain: number): number {
  const count = differences.length;
  if (count < 2) return NaN;
  if (mean(differences) === 0) return 1;
  return twoSidedP(
    mean(differences) / Math.sqrt((1 / count + testToTrain) * sampleVariance(differences)),
    count - 1,
  );
}

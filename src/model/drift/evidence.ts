// Whether two sets of counts differ by more than chance. Each p-value errs on the high side.

/** The rows of one bin, or of all: in training, and now. */
export type Counts = readonly [training: number, now: number];

/** At least P(|Z| ≥ z) for a normal Z, by Mills' ratio. */
const normalTail = (z: number): number => Math.exp((-z * z) / 2) * Math.min(1, 0.8 / z);

export const gapOf = ([before, now]: Counts, totals: Counts): number =>
  now / totals[1] - before / totals[0];

/** The G-test of one bin against all others. The counts vary `dispersion` times as much as a coin's. */
export function shareChange(bin: Counts, totals: Counts, dispersion = 1): number {
  const share = (bin[0] + bin[1]) / (totals[0] + totals[1]);
  const term = (found: number, expected: number): number =>
    found > 0 ? 2 * found * Math.log(found / expected) : 0;
  const side = (at: 0 | 1): number =>
    term(bin[at], share * totals[at]) + term(totals[at] - bin[at], (1 - share) * totals[at]);
  return normalTail(Math.sqrt(Math.max(0, side(0) + side(1)) / dispersion));
}

export const totalsOf = (bins: Counts[]): Counts =>
  bins.reduce((sum, bin) => [sum[0] + bin[0], sum[1] + bin[1]], [0, 0]);

/** For bins in order: the tests of Kolmogorov and Smirnov, and of Mann and Whitney. */
export function orderedChange(bins: Counts[]) {
  const totals = totalsOf(bins);
  const all = totals[0] + totals[1];
  let [gap, distance, passed, shift, variance] = [0, 0, 0, 0, 0];
  for (const bin of bins) {
    const share = (bin[0] + bin[1]) / all;
    const rank = passed + share / 2 - 0.5;
    gap += gapOf(bin, totals);
    distance = Math.max(distance, Math.abs(gap));
    shift += rank * gapOf(bin, totals);
    variance += share * rank ** 2;
    passed += share;
  }
  const rows = (totals[0] * totals[1]) / all;
  return {
    distance,
    /** Above 0 where the new values are higher. */
    shift,
    anyChange: 2 * Math.exp(-2 * rows * distance ** 2),
    levelChange: variance > 0 ? normalTail(Math.abs(shift) * Math.sqrt(rows / variance)) : 1,
  };
}

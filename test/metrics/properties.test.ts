import fc from 'fast-check';
import { expect, test } from 'vitest';
import { averagePrecision, prAuc, rocAuc, rocCurve } from '../../src/metrics';
import { scorePredictions } from '../../src/metrics/score';
import { CLASSIFICATION, expectClose, namesOf, REGRESSION } from './support';

function plainRanking(labels: Uint8Array, scores: Float64Array, weights?: Float64Array) {
  const groups = new Map<number, number[]>();
  const total = [0, 0];
  scores.forEach((score, row) => {
    const weight = weights?.[row] ?? 1;
    if (weight === 0) return;
    const group = groups.get(score) ?? [0, 0];
    group[labels[row]] += weight;
    total[labels[row]] += weight;
    groups.set(score, group);
  });
  const thresholds = Float64Array.from(groups.keys()).sort().reverse();
  const tpr = [0 / total[1]];
  let [negatives, positives, earlier, auc, ap, aucPr] = [0, 0, 1, 0, 0, 0];
  for (const threshold of thresholds) {
    const [falseAlarms, hits] = groups.get(threshold) as number[];
    auc += (falseAlarms / total[0]) * ((positives + hits / 2) / total[1]);
    negatives += falseAlarms;
    positives += hits;
    const precision = positives / (positives + negatives);
    ap += (hits / total[1]) * precision;
    aucPr += ((hits / total[1]) * (precision + earlier)) / 2;
    earlier = precision;
    tpr.push(positives / total[1]);
  }
  return { areas: total.includes(0) ? [NaN, NaN, NaN] : [auc, ap, aucPr], thresholds, tpr };
}

function checkRanking(labels: Uint8Array, scores: Float64Array, weights?: Float64Array) {
  const expected = plainRanking(labels, scores, weights);
  expectClose(
    [rocAuc, averagePrecision, prAuc].map((metric) => metric(labels, scores, { weights })),
    expected.areas,
  );
  const curve = rocCurve(labels, scores, { weights });
  expectClose(curve.thresholds.subarray(1), expected.thresholds);
  expectClose(curve.tpr, expected.tpr);
}

function uniform(seed: number) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

test('ranking agrees with a plain sweep on any scores', () => {
  const score = fc.oneof(
    fc.double({ noNaN: true }),
    fc.constantFrom(0, -0, 0.5, 1, Infinity, -Infinity),
  );
  const row = fc.tuple(fc.nat(1), score, fc.nat(4));
  fc.assert(
    fc.property(fc.array(row, { maxLength: 300, size: 'max' }), fc.boolean(), (rows, weighted) => {
      const column = (index: number) => Float64Array.from(rows, (values) => values[index]);
      checkRanking(Uint8Array.from(column(0)), column(1), weighted ? column(2) : undefined);
    }),
    { seed: 1, numRuns: 200 },
  );
});

const SHAPES: Record<string, (u: number) => number> = {
  'of both signs': (u) => Math.log(u / (1 - u)),
  'with few values': (u) => Math.round(u * 7),
  'that are mostly zero': (u) => Math.max(0, u - 0.9),
  'that are all equal': () => 0.25,
  'in a tight cluster between infinities': (u) =>
    Math.abs(u - 0.5) > 0.499 ? (u - 0.5) / 0 : 1 + u * 1e-11,
  'in clusters within clusters': (u) => 1 + 2 ** (-52 * u),
  'of every magnitude': (u) => 10 ** (600 * u - 300),
};

test.each(Object.keys(SHAPES))('ranking agrees on many scores %s', (shape) => {
  const random = uniform(7);
  for (const [rows, share, weighted] of [
    [140_001, 0.1, 0],
    [70_000, 0.5, 1],
    [70_000, 0.95, 0],
    [9000, 0.5, 0],
  ]) {
    const labels = new Uint8Array(rows).map(() => Number(random() < share));
    const scores = Float64Array.from(labels, (label) => SHAPES[shape](random() ** (1 - label / 2)));
    checkRanking(
      labels,
      scores,
      weighted ? scores.map(() => Math.max(0, random() - 0.1)) : undefined,
    );
  }
});

// Mostly distinct scores, so that a rare class is ranked by table; the rest make it search.
const ODDITIES: Record<string, (u: number, label: number) => number> = {
  nothing: (u, label) => Math.log(u / (1 - u)) + label,
  'classes far apart': (u, label) => u + 3 * label,
  'a few ties': (u) => (u > 0.9 ? Math.round(u * 20_000) / 20_000 : u),
  'one long tie': (u) => (u > 0.3 && u < 0.303 ? 0.3 : u),
  'both zeros and both infinities': (u) =>
    [0, -0, Infinity, -Infinity][Math.floor(u * 4000)] ?? Math.log(u / (1 - u)),
  'neighbouring doubles': (u) => (u < 0.004 ? 0.5 + Math.floor(u * 1e5) * 2 ** -53 : u),
  'outliers beside a cluster': (u) => (u < 1e-4 ? u : 1 + u * 1e-9),
};

test.each(Object.keys(ODDITIES))('the AUC of a rare class counts every pair, with %s', (oddity) => {
  const random = uniform(5);
  for (const share of [0, 0.15, 0.97]) {
    const labels = new Uint8Array(140_003).map((_, row) => Number(row === 9 || random() < share));
    const scores = Float64Array.from(labels, (label) => ODDITIES[oddity](random(), label));
    const [negatives, positives] = [0, 1].map((label) =>
      scores.filter((_, row) => labels[row] === label).sort(),
    );
    let [below, notAbove, inOrder] = [0, 0, 0];
    for (const score of positives) {
      while (negatives[below] < score) below++;
      while (negatives[notAbove] <= score) notAbove++;
      inOrder += (below + notAbove) / 2;
    }
    const expected = inOrder / (positives.length * negatives.length);
    // One pair more or less would move it by 2e-10 at least.
    expect(rocAuc(labels, scores)).toBeCloseTo(expected, 12);
    const values = new Float64Array(2 * scores.length).map((_, i) => (i % 2 ? scores[i >> 1] : 0));
    expect(rocAuc(labels, { classes: [0, 1], values })).toBeCloseTo(expected, 12);
  }
});

test.each([70_000, 139_999])('a NaN among many scores is refused, at row %i', (bad) => {
  const labels = new Uint8Array(140_000).map((_, row) => Number(row % 10 === 0));
  const scores = new Float64Array(labels.length).map(uniform(3));
  scores[bad] = Number.NaN;
  expect(() => rocAuc(labels, scores)).toThrow(`row index ${bad}, found NaN`);
});

test('regression agrees with two plain passes, at any scale', () => {
  const row = fc.tuple(
    fc.integer({ min: -99, max: 99 }),
    fc.integer({ min: -99, max: 99 }),
    fc.nat(3),
  );
  const scales = fc.constantFrom(1, 1e300, 1e-300, 1e120);
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 40 }), scales, (rows, scale) => {
      const mean = (term: (y: number, p: number) => number) =>
        rows.reduce((sum, [y, p, w]) => sum + w * term(y, p), 0) /
        rows.reduce((sum, row) => sum + row[2], 0);
      const [meanY, meanP] = [mean((y) => y), mean((_, p) => p)];
      const variance = mean((y) => (y - meanY) ** 2) || NaN;
      const squared = mean((y, p) => (y - p) ** 2);
      const covariance = mean((y, p) => (y - meanY) * (p - meanP));
      const score = (name: keyof typeof REGRESSION) =>
        REGRESSION[name](
          rows.map(([y]) => y * scale),
          rows.map(([, p]) => p * scale),
          { weights: rows.map((row) => row[2]) },
        );
      expectClose(
        [score('r2'), score('pearson'), score('rmse') / scale, score('mae') / scale],
        [
          1 - squared / variance,
          covariance / Math.sqrt(variance * mean((_, p) => (p - meanP) ** 2)),
          Math.sqrt(squared),
          mean((y, p) => Math.abs(y - p)),
        ],
      );
    }),
    { seed: 2, numRuns: 300 },
  );
});

test.each([2, 3])('with %i classes, a weight counts as that many copies of its row', (count) => {
  const classes = [...Array(count).keys()];
  const shares = fc.array(fc.constantFrom(0, 0.1, 0.5, 1), { minLength: count, maxLength: count });
  const row = fc.record({
    label: fc.nat(count - 1),
    shares,
    weight: fc.integer({ min: 1, max: 3 }),
  });
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 30 }), (rows) => {
      const score = (some: typeof rows, weights?: number[]) =>
        Object.values(CLASSIFICATION).map((metric) =>
          metric(
            some.map((one) => one.label),
            { classes, values: some.flatMap((one) => one.shares) },
            { weights },
          ),
        );
      expectClose(
        score(
          rows,
          rows.map((one) => one.weight),
        ),
        score(rows.flatMap((one) => Array(one.weight).fill(one))),
      );
    }),
    { seed: 3, numRuns: 50 },
  );
});

test('scores have the same bits at any thread count', async () => {
  const random = uniform(11);
  const target = new Int32Array(200_000).map(() => random() * 3);
  const truth = { classes: 3, positive: 0, target, weights: Float64Array.from(target, random) };
  const values = new Float64Array(target.length * 3).map(random);
  const score = (threads: number) =>
    scorePredictions(truth, values, namesOf(CLASSIFICATION), { threads });
  const alone = await score(1);
  expect(alone.every(Number.isFinite)).toBe(true);
  expect(await score(3)).toEqual(alone);
});

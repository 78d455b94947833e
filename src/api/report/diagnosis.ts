// What the page draws of a model's predictions. Every row counts; only what is drawn is thinned.
import {
  binsOf,
  combine,
  countCodes,
  decideClasses,
  gather,
  matrixColumn,
  summarize,
} from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { takeBreak } from '../../core/turns';
import { countConfusions, tracePrecisionRecall, traceRoc } from '../../metrics/native';
import type { Schema } from '../../model/problem/problem';
import type { ClassCurves, Curve, Diagnosis, Sweep } from '../../report/html/content';
import { evenlySpaced } from '../../splits/rows';
import { rounded } from './thinning';

const CURVE_STEPS = 300;
const CURVE_CLASSES = 8;
const CONFUSION_CLASSES = 30;
const CALIBRATION_BINS = 10;
const GAIN_STEPS = 50;
const SWEEP_STEPS = 200;
const SCATTER_POINTS = 3000;
const RESIDUAL_BINS = 40;

export interface Scored {
  target: Int32Array | Float64Array;
  /** Row-major, as a model predicts them. */
  values: Float64Array;
  weights?: Float64Array;
}

/** Where each of `count` bins of equal width begins. */
const edgesOf = (count: number, from = 0, to = 1): Float64Array =>
  Float64Array.from({ length: count }, (_, bin) => from + ((to - from) * bin) / count);

const weighted = (terms: Float64Array, weights?: Float64Array): Float64Array =>
  weights ? combine(terms, '*', weights) : terms;

/** Keeps the ends, and each point that has moved visibly from the last one kept. */
function thin({ x: xs, y: ys }: Record<'x' | 'y', Float64Array>): Curve {
  const curve: Curve = { x: [], y: [] };
  for (let index = 0, last = 0; index < xs.length; index++) {
    const moved = Math.abs(xs[index] - xs[last]) + Math.abs(ys[index] - ys[last]);
    if (index > 0 && index < xs.length - 1 && !(moved * CURVE_STEPS >= 1)) continue;
    curve.x.push(rounded(xs[index]));
    curve.y.push(rounded(ys[index]));
    last = index;
  }
  return curve;
}

/** From the ROC curve, and the share of the rows that are of the class. */
function gainsOf({ x, y }: Record<'x' | 'y', Float64Array>, share: number): Curve {
  const flagged = combine(combine(x, '*', 1 - share), '+', combine(y, '*', share));
  const shares = Float64Array.from({ length: GAIN_STEPS }, (_, step) => (step + 1) / GAIN_STEPS);
  const found = Array.from(binsOf(shares, flagged), (point, step) => {
    const beyond = (shares[step] - flagged[point]) / (flagged[point + 1] - flagged[point]);
    return rounded(y[point] + (beyond * (y[point + 1] - y[point]) || 0));
  });
  return { x: [...shares], y: found };
}

/** The rows' scores for one class, and their weights: all, and in the class or outside it. */
interface OneClass {
  scores: Float64Array;
  weights?: Float64Array;
  inside: Float64Array;
  outside: Float64Array;
}

function calibrationOf({ scores, weights, inside }: OneClass): ClassCurves['calibration'] {
  const bins = binsOf(scores, edgesOf(CALIBRATION_BINS));
  const [rows, predicted, actual] = [weights, weighted(scores, weights), inside].map((terms) =>
    countCodes(bins, CALIBRATION_BINS, terms),
  );
  const used = [...rows.keys()].filter((bin) => rows[bin] > 0);
  const means = (sums: Float64Array): number[] => used.map((bin) => rounded(sums[bin] / rows[bin]));
  return { x: means(predicted), y: means(actual), rows: used.map((bin) => rows[bin]) };
}

function sweepOf({ scores, inside, outside }: OneClass, threshold: number): Sweep {
  const thresholds = Float64Array.from(new Set([...edgesOf(SWEEP_STEPS), 1, threshold])).sort();
  const highestMet = binsOf(scores, thresholds);
  const [truePositives, falsePositives] = [inside, outside].map((terms) => {
    const sums = [...countCodes(highestMet, thresholds.length, terms)];
    for (let place = sums.length - 2; place >= 0; place--) sums[place] += sums[place + 1];
    return sums;
  });
  return {
    thresholds: [...thresholds],
    truePositives,
    falsePositives,
    positives: truePositives[0],
    negatives: falsePositives[0],
    chosen: thresholds.indexOf(threshold),
  };
}

async function diagnoseClasses(
  schema: Schema,
  { target, values, weights }: Scored,
  threshold: number | null,
  run: RunOptions,
): Promise<Partial<Diagnosis>> {
  const { classes, positive } = schema;
  const width = classes.length;
  const cells = countConfusions(
    { classes: width, positive, target, weights },
    decideClasses(values, width, positive, threshold),
  );
  const counts = classes.map((_, k) => cells.subarray(k * width, (k + 1) * width));
  const sizes = counts.map((row) => row.reduce((a, b) => a + b));
  const commonest = (most: number): number[] =>
    [...classes.keys()]
      .sort((a, b) => sizes[b] - sizes[a])
      .slice(0, most)
      .sort((a, b) => a - b);
  const shown = commonest(CONFUSION_CLASSES);
  const found: Partial<Diagnosis> = {
    curves: [],
    confusion: {
      classes: shown.map((k) => classes[k]),
      counts: shown.map((a) => shown.map((b) => counts[a][b])),
    },
  };
  if (sizes.filter((size) => size > 0).length < 2) return found;

  for (const k of classes.length === 2
    ? [positive]
    : commonest(CURVE_CLASSES).filter((each) => sizes[each] > 0)) {
    const scores = matrixColumn(values, width, k);
    const [inside, outside] = [true, false].map((side) => {
      const indicator = Float64Array.from(classes, (_, each) => Number((each === k) === side));
      return weighted(gather(indicator, target as Int32Array), weights);
    });
    const own = { scores, weights, inside, outside };
    const ranked = { labels: target, positive: k, scores, width: 1, column: 0, weights };
    const calibration = calibrationOf(own);
    if (width === 2) found.sweep = sweepOf(own, threshold ?? 0.5);
    await takeBreak(run.signal, scores.length);
    const rates = traceRoc(ranked);
    const gains = gainsOf(rates, sizes[k] / sizes.reduce((a, b) => a + b));
    const roc = thin(rates);
    await takeBreak(run.signal, scores.length);
    const precisionRecall = thin(tracePrecisionRecall(ranked));
    found.curves?.push({ label: classes[k], roc, precisionRecall, calibration, gains });
  }
  return found;
}

function diagnoseValues({ target, values }: Scored): Partial<Diagnosis> {
  const residuals = combine(target as Float64Array, '-', values);
  const { min: from, max: to } = summarize(residuals);
  const bins = to > from ? RESIDUAL_BINS : 1;
  const counts = [...countCodes(binsOf(residuals, edgesOf(bins, from, to)), bins)];
  const sample = evenlySpaced(values.length, SCATTER_POINTS);
  return {
    scatter: {
      actual: [...gather(target, sample)],
      predicted: [...gather(values, sample)],
    },
    residuals: { from, to, counts },
  };
}

export async function diagnose(
  schema: Schema,
  scored: Scored,
  source: Diagnosis['source'],
  threshold: number | null,
  signal?: AbortSignal,
): Promise<Diagnosis> {
  const found =
    schema.task === 'regression'
      ? diagnoseValues(scored)
      : await diagnoseClasses(
          schema,
          scored,
          threshold ?? (schema.classes.length === 2 ? 0.5 : null),
          { signal },
        );
  return { source, rows: scored.target.length, ...found };
}

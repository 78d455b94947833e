// Conformal prediction (Vovk et al., 2005): a range, or a set of classes, that holds the truth for
// a chosen share of new rows. `search/calibrate.ts` measures what it needs.
import { FoldraceError, type Warning } from '../core/errors';
import { classSets, combine, gather, matrixColumn, summarize } from '../core/native/columns';
import { type EngineFeatures, predict } from '../core/native/engine';
import { invalidOption, type Rule, type RunOptions } from '../core/options';
import { counted } from '../core/text/show';
import { inTurns } from '../core/turns';
import type { Frame } from '../data/frame';
import type { Truth } from '../metrics/score';
import { sequence } from '../splits/rows';
import {
  type Calibration,
  type GroupModel,
  joinResults,
  type Predictor,
  type Routed,
  route,
  rowsOfPart,
} from './predictor';

export const DEFAULT_LEVEL = 0.9;
export const LEVEL_RULE: Rule = [
  'a share between 0 and 1, such as 0.9',
  (value) => typeof value === 'number' && value > 0 && value < 1,
];

/** A range for each row. */
export interface Intervals {
  prediction: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

export const isCalibrated = ({ parts }: Predictor): boolean =>
  parts.every(({ calibration }) => calibration);

export function requireCalibration(predictor: Predictor): void {
  if (isCalibrated(predictor)) return;
  throw new FoldraceError(
    'NOT_CALIBRATED',
    'This model has no calibration, so it gives no intervals or sets. A model from train has one, and refit adds one to any other.',
  );
}

export function requireTask({ schema }: Predictor, method: 'predictInterval' | 'predictSet'): void {
  if ((schema.task === 'regression') === (method === 'predictInterval')) return;
  const other = method === 'predictSet' ? 'predictInterval' : 'predictSet';
  throw invalidOption(`A ${schema.task} model has no \`${method}\`. Use \`${other}\`.`);
}

/** What a spread model reads: the plain features, and then the prediction. */
export function spreadInputs(
  { rows, features }: EngineFeatures,
  predictions: Float64Array,
): EngineFeatures {
  const plain = features.map(({ derive: _, texts: __, ...feature }) => feature);
  return { rows, features: [...plain, { values: predictions }] };
}

/** How many of the scores may lie beyond one end, if that share of new rows may. */
const allowedBeyond = ({ scores }: Calibration, share: number): number =>
  Math.floor(share * (scores.length + 1) + 1e-9);

const tailOf = (classes: number, level: number): number => (1 - level) / (classes > 0 ? 1 : 2);

/** Few rows cannot show where a high level's ends lie. */
export function levelWarnings({ schema, parts }: Predictor, level: number): Warning[] {
  const classes = schema.classes.length;
  const short = parts
    .flatMap(({ calibration }) => calibration ?? [])
    .find((each) => allowedBeyond(each, tailOf(classes, level)) === 0);
  if (!short) return [];
  const outcome = classes > 0 ? 'sets hold every class' : 'intervals have no ends';
  const message = `The level ${level} needs more than the ${counted(short.scores.length, 'tested prediction')} that this model has, so its ${outcome}. Train on more rows, or lower the level.`;
  return [{ code: 'LEVEL_UNREACHABLE', message }];
}

/** Each row's unit of error, which is 1 where the model has no spread. */
async function spreadOf(
  { part, data }: Routed,
  values: Float64Array,
  { signal, threads }: RunOptions,
): Promise<Float64Array> {
  const model = part.calibration?.spread;
  if (!model) return new Float64Array(values.length).fill(1);
  return predict({ model, data: spreadInputs(data, values) }, { signal, threads });
}

function endsOf(
  { calibration }: GroupModel,
  values: Float64Array,
  spread: Float64Array,
  level: number,
) {
  const { scores, isNonNegative } = calibration as Calibration;
  const beyond = allowedBeyond(calibration as Calibration, tailOf(0, level));
  const at = (score: number) => combine(values, '+', combine(spread, '*', score));
  const lower = at(Math.min(0, scores[beyond - 1] ?? -Infinity));
  return {
    lower: isNonNegative ? combine(combine(lower, 'max', 0), 'min', values) : lower,
    upper: at(Math.max(0, scores[scores.length - beyond] ?? Infinity)),
  };
}

/** `values` are the frame's predictions. */
export async function intervalsAround(
  predictor: Predictor,
  frame: Frame,
  values: Float64Array,
  level: number,
  run: RunOptions,
): Promise<Intervals> {
  requireCalibration(predictor);
  const routed = await route(predictor, frame, run);
  const ends: ReturnType<typeof endsOf>[] = [];
  for (const each of routed) {
    const own = rowsOfPart(each, values, 1);
    ends.push(endsOf(each.part, own, await spreadOf(each, own, run), level));
  }
  const join = (end: 'lower' | 'upper') =>
    joinResults(
      Float64Array,
      routed,
      ends.map((each) => each[end]),
    );
  return { prediction: values, lower: join('lower'), upper: join('upper') };
}

function setsOf(part: GroupModel, values: Float64Array, classes: number, level: number) {
  const calibration = part.calibration as Calibration;
  const least = calibration.scores[allowedBeyond(calibration, tailOf(classes, level)) - 1] ?? 0;
  // A class of probability 0 may still be in a set.
  return classSets(combine(values, 'max', Number.MIN_VALUE), classes, least);
}

/** The same for sets. Each is the row's probabilities, with 0 for the classes that it leaves out. */
export async function setsAround(
  predictor: Predictor,
  frame: Frame,
  values: Float64Array,
  level: number,
  run: RunOptions,
): Promise<Float64Array> {
  requireCalibration(predictor);
  const classes = predictor.schema.classes.length;
  const routed = await route(predictor, frame, run);
  return joinResults(
    Float64Array,
    routed,
    routed.map((each) => setsOf(each.part, rowsOfPart(each, values, classes), classes, level)),
  );
}

/** One row's set, with the likeliest class first. */
export function setAt<Class>(sets: Float64Array, classes: Class[], row: number): Class[] {
  const own = sets.subarray(row * classes.length, (row + 1) * classes.length);
  return [...classes.keys()]
    .filter((k) => own[k] > 0)
    .sort((a, b) => own[b] - own[a])
    .map((k) => classes[k]);
}

/** How the intervals or sets of one level did. */
export interface Coverage {
  level: number;
  /** The share of the rows whose truth they held. */
  covered: number;
  /** Their mean width, or their mean number of classes. */
  size: number;
}

const LEVELS = [0.5, 0.6, 0.7, 0.8, 0.9, 0.95];

export async function coverageOf(
  predictor: Predictor,
  frame: Frame,
  { target, weights }: Pick<Truth, 'target' | 'weights'>,
  values: Float64Array,
  run: RunOptions,
): Promise<Coverage[]> {
  const { classes } = predictor.schema;
  const width = Math.max(1, classes.length);
  const sums = LEVELS.map((level) => ({ level, covered: 0, size: 0 }));
  for (const each of await route(predictor, frame, run)) {
    const { part, rows = sequence(frame.rows) } = each;
    const own = rowsOfPart(each, values, width);
    const spread = classes.length > 0 ? undefined : await spreadOf(each, own, run);
    await inTurns(rows.length, run.signal, (begin, end) => {
      const some = rows.subarray(begin, end);
      const [truth, predicted] = [gather(target, some), own.subarray(begin * width, end * width)];
      const weight = weights && gather(weights, some);
      const sumOf = (terms: Float64Array): number =>
        summarize(weight ? combine(terms, '*', weight) : terms).sum;
      for (const sum of sums) {
        if (truth instanceof Int32Array) {
          const sets = setsOf(part, predicted, width, sum.level);
          const isIn = combine(combine(sets, '<=', 0), '<=', 0);
          sum.covered += sumOf(matrixColumn(isIn, width, truth));
          for (const k of classes.keys()) sum.size += sumOf(matrixColumn(isIn, width, k));
        } else {
          const units = (spread as Float64Array).subarray(begin, end);
          const { lower, upper } = endsOf(part, predicted, units, sum.level);
          sum.covered += sumOf(
            combine(combine(lower, '<=', truth), '*', combine(truth, '<=', upper)),
          );
          sum.size += sumOf(combine(upper, '-', lower));
        }
      }
    });
  }
  const total = weights ? summarize(weights).sum : frame.rows;
  return sums.map(({ level, covered, size }) => ({
    level,
    covered: covered / total,
    size: size / total,
  }));
}

// Permutation importance (Breiman, 2001): what the score loses when one feature is shuffled.

import { FoldraceError } from '../../core/errors';
import { allocateFloat64, allocateInt32 } from '../../core/native/addon';
import { type EngineFeature, predict } from '../../core/native/engine';
import { checkOptions, type Rules, type RunOptions, wholeNumber } from '../../core/options';
import { findColumn, takeRows } from '../../data/columns';
import type { Frame } from '../../data/frame';
import { groupRows } from '../../data/groups';
import type { Data } from '../../data/load';
import { Pacer } from '../../data/pace';
import { METRICS, type MetricName } from '../../metrics/catalog';
import { rankingMetric } from '../../metrics/ranking';
import { NumpyRandom } from '../../splits/random';
import { noMismatches, reportMismatches } from '../mismatches';
import { decide, type GroupModel, type Predicted, type Predictor, partOf } from '../predictor';
import { encodeFeatures } from '../problem/features';
import type { Schema } from '../problem/problem';
import { estimateScores } from './estimate';
import {
  type Actual,
  LABELLED_RULES,
  type LabelledOptions,
  loadLabelled,
  readActual,
} from './truth';

export interface ImportanceOptions extends LabelledOptions {
  /** The score to watch (`auc`, or `r2`). */
  metric?: MetricName;
  /** Shuffles of each feature (5). */
  repeats?: number;
  /** Uses a random sample of this many rows, where there are more. By default, all rows. */
  maxRows?: number;
}

export const IMPORTANCE_RULES: Rules<ImportanceOptions> = {
  ...LABELLED_RULES,
  metric: ["a metric's name", (value) => typeof value === 'string'],
  repeats: wholeNumber(1, 10_000),
  maxRows: wholeNumber(2, 2 ** 32 - 1),
};

export interface Importance {
  feature: string;
  /** How much worse the score gets: positive where the feature matters, whichever the metric. */
  mean: number;
  /** Over the repeats, with n as the divisor. */
  std: number;
}

/** The rows of one part of the predictor, encoded once. */
interface Block {
  part: GroupModel;
  /** Where they are in the frame. */
  rows: Uint32Array;
  features: EngineFeature[];
}

const indices = (length: number, pacer: Pacer): Promise<Uint32Array> =>
  pacer.fill(new Uint32Array(length), (row) => row);

function gather<Values extends Int32Array | Float64Array>(
  values: Values,
  rows: Uint32Array,
): Values {
  const taken = (values instanceof Int32Array ? allocateInt32 : allocateFloat64)(rows.length);
  for (let at = 0; at < rows.length; at++) taken[at] = values[rows[at]];
  return taken as Values;
}

function reordered(feature: EngineFeature, order: Uint32Array): EngineFeature {
  if ('values' in feature) return { values: gather(feature.values, order) };
  const texts = feature.texts && { ...feature.texts, codes: gather(feature.texts.codes, order) };
  return { ...feature, codes: gather(feature.codes, order), texts };
}

async function sampleRows(
  frame: Frame,
  actual: Actual,
  most: number,
  random: NumpyRandom,
  pacer: Pacer,
): Promise<{ frame: Frame; actual: Actual }> {
  if (frame.rows <= most) return { frame, actual };
  const rows = (await random.shuffle(await indices(frame.rows, pacer))).slice(0, most).sort();
  return {
    frame: takeRows(frame, rows),
    actual: {
      target: gather(actual.target, rows),
      weights: actual.weights && gather(actual.weights, rows),
    },
  };
}

async function encodeBlocks(predictor: Predictor, frame: Frame, pacer: Pacer): Promise<Block[]> {
  const { schema, by, parts } = predictor;
  if (!by) {
    return [
      {
        part: parts[0],
        rows: await indices(frame.rows, pacer),
        features: await encodeFeatures(schema.features, frame, pacer),
      },
    ];
  }
  const blocks: Block[] = [];
  for (const { group, rows } of groupRows(findColumn(frame, by.name, 'the group'))) {
    const features = await encodeFeatures(schema.features, takeRows(frame, rows), pacer);
    blocks.push({ part: partOf(predictor, group), rows, features });
  }
  return blocks;
}

/** Writes the blocks' predictions at their rows. */
async function predictBlocks(
  schema: Schema,
  blocks: Block[],
  into: Predicted,
  { signal, threads }: RunOptions,
): Promise<void> {
  const width = Math.max(schema.classes.length, 1);
  const pacer = new Pacer(signal);
  for (const { part, rows, features } of blocks) {
    const values = await predict(
      { model: part.engine, data: { rows: rows.length, features } },
      { signal, threads },
    );
    await pacer.each(rows.length, (begin, end) => {
      for (let at = begin; at < end; at++) {
        for (let k = 0; k < width; k++) into.values[rows[at] * width + k] = values[at * width + k];
        if (width > 1)
          into.decisions[rows[at]] = decide(schema, part.threshold, values, at * width);
      }
    });
  }
}

function summarize(feature: string, losses: number[]): Importance {
  const average = (values: number[]): number =>
    values.reduce((sum, value) => sum + value, 0) / values.length;
  const mean = average(losses);
  return { feature, mean, std: Math.sqrt(average(losses.map((loss) => (loss - mean) ** 2))) };
}

/** The frame holds the predictor's inputs, the target and any weight column. */
export async function importanceOfFrame(
  predictor: Predictor,
  source: Frame,
  options: ImportanceOptions,
): Promise<Importance[]> {
  const { schema } = predictor;
  const { repeats = 5, seed = 0, maxRows = Infinity } = options;
  const metric = rankingMetric(options.metric, schema.task);
  const pacer = new Pacer(options.signal);
  const random = new NumpyRandom(seed, pacer);
  const mismatches = noMismatches();
  const labelled = await readActual(predictor, source, mismatches, options);
  reportMismatches(predictor, mismatches, options.onWarning);
  const { frame, actual } = await sampleRows(
    labelled.frame,
    labelled.actual,
    maxRows,
    random,
    pacer,
  );
  const blocks = await encodeBlocks(predictor, frame, pacer);
  const predicted = {
    values: allocateFloat64(frame.rows * Math.max(schema.classes.length, 1)),
    decisions: new Int32Array(schema.task === 'regression' ? 0 : frame.rows),
  };
  const score = async (inputs: Block[]): Promise<number> => {
    await predictBlocks(schema, inputs, predicted, options);
    const wanted = { metrics: [metric], resamples: 0, seed };
    return (await estimateScores(schema, actual, predicted, wanted, options)).estimates[0].score;
  };
  const intact = await score(blocks);
  if (Number.isNaN(intact)) {
    throw new FoldraceError(
      'INVALID_DATA',
      `${metric} is undefined on these rows, as where the target has one value. Use other rows, or another \`metric\`.`,
    );
  }
  const losses = schema.features.map((): number[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    // Within each group, so that a part meets only values from its own rows.
    const orders: Uint32Array[] = [];
    for (const { rows } of blocks)
      orders.push(await random.shuffle(await indices(rows.length, pacer)));
    for (const [index, own] of losses.entries()) {
      const shuffled = await score(
        blocks.map((block, at) => ({
          ...block,
          features: block.features.with(index, reordered(block.features[index], orders[at])),
        })),
      );
      own.push(METRICS[metric].higherIsBetter ? intact - shuffled : shuffled - intact);
    }
  }
  return schema.features
    .map(({ name }, index) => summarize(name, losses[index]))
    .sort((a, b) => b.mean - a.mean);
}

export async function importance(
  predictor: Predictor,
  data: Data,
  options: ImportanceOptions = {},
): Promise<Importance[]> {
  checkOptions(options, IMPORTANCE_RULES);
  return importanceOfFrame(predictor, await loadLabelled(predictor, data, options), options);
}

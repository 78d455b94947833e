// Permutation importance (Breiman, 2001): what the score loses when one feature is shuffled.

import { FoldraceError } from '../../core/errors';
import { gather, unionOf } from '../../core/native/columns';
import type { EngineFeature } from '../../core/native/engine';
import { checkOptions, type Rules, wholeNumber } from '../../core/options';
import { takeRows } from '../../data/columns';
import type { Frame } from '../../data/frame';
import type { Data } from '../../data/load';
import { chooseMetric, METRIC_RULE, type MetricSpec } from '../../metrics/choice';
import { merit } from '../../metrics/metric';
import { NumpyRandom } from '../../splits/random';
import { sequence } from '../../splits/rows';
import { noMismatches, reportMismatches } from '../mismatches';
import { type Predictor, predictRouted, type Routed, route } from '../predictor';
import { atThreshold } from '../with-threshold';
import { estimateMetric } from './estimate';
import {
  type Actual,
  actualAt,
  LABELLED_RULES,
  type LabelledOptions,
  loadLabelled,
  readActual,
} from './truth';

export interface ImportanceOptions extends LabelledOptions {
  /** The score to watch (`auc`, or `r2`). */
  metric?: MetricSpec;
  /** Shuffles of each feature (5). */
  repeats?: number;
  /** Uses a random sample of this many rows, where there are more. By default, all rows. */
  maxRows?: number;
}

export const IMPORTANCE_RULES: Rules<ImportanceOptions> = {
  ...LABELLED_RULES,
  metric: METRIC_RULE,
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
): Promise<{ frame: Frame; actual: Actual }> {
  if (frame.rows <= most) return { frame, actual };
  const rows = unionOf([(await random.shuffle(sequence(frame.rows))).subarray(0, most)]);
  return { frame: await takeRows(frame, rows), actual: actualAt(actual, rows) };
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
  const metric = chooseMetric(options.metric, schema);
  const random = new NumpyRandom(seed, options);
  const mismatches = noMismatches();
  const labelled = await readActual(predictor, source, mismatches, options);
  reportMismatches(predictor, mismatches, options.onWarning);
  const { frame, actual } = await sampleRows(labelled.frame, labelled.actual, maxRows, random);
  const routed = await route(predictor, frame, options);
  const score = async (inputs: Routed[]): Promise<number> => {
    const predicted = await predictRouted(schema, inputs, options);
    const once = { resamples: 0, seed };
    return (await estimateMetric(metric, schema, actual, predicted, once, options)).score;
  };
  const intact = await score(routed);
  if (Number.isNaN(intact)) {
    throw new FoldraceError(
      'INVALID_DATA',
      `${metric.name} is undefined on these rows, as where the target has one value. Use other rows, or another \`metric\`.`,
    );
  }
  const losses = schema.features.map((): number[] => []);
  for (let repeat = 0; repeat < repeats; repeat++) {
    // Within each group, so that a part meets only values from its own rows.
    const orders: Uint32Array[] = [];
    for (const { data } of routed) orders.push(await random.shuffle(sequence(data.rows)));
    for (const [index, own] of losses.entries()) {
      const shuffled = await score(
        routed.map(({ data: { rows, features }, ...rest }, at) => ({
          ...rest,
          data: { rows, features: features.with(index, reordered(features[index], orders[at])) },
        })),
      );
      own.push(Number.isNaN(shuffled) ? NaN : merit(metric, intact) - merit(metric, shuffled));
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
  const own = atThreshold(predictor, options.threshold);
  return importanceOfFrame(own, await loadLabelled(predictor, data, options), options);
}

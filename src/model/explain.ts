// Shapley values by source column. docs/evaluating.md gives the methods and the scales.

import { FoldraceError } from '../core/errors';
import { nativeFunction } from '../core/native/call';
import type { EngineFeatures, EngineModel } from '../core/native/engine';
import { nativeJob } from '../core/native/job';
import { checkedLater, type Rules, type RunOptions } from '../core/options';
import { show } from '../core/text/show';
import { takeRows } from '../data/columns';
import type { Frame } from '../data/frame';
import type { Label } from '../data/labels';
import type { Data } from '../data/load';
import { inputNames, loadInputs, PREDICT_RULES, type PredictOptions } from './inputs';
import { joinResults, type Predictor, route } from './predictor';

export interface Explanation {
  /** The source columns. Whatever is derived from a column counts towards it. */
  features: string[];
  /** The class of each output: with two classes, only the positive one. Null in regression, which has one output. */
  outputs: Label[] | null;
  /** What `base` plus a row's values comes to. With more than two classes, softmax turns `log-odds` into probabilities. */
  scale: 'prediction' | 'probability' | 'log-odds';
  /** For each output, what the model gives before it knows any column. */
  base: number[];
  /** Row-major: `values[(row * base.length + output) * features.length + feature]`. */
  values: Float64Array;
}

export interface ExplainOptions extends PredictOptions {
  /** Rows to measure against, in place of what the model keeps of its training rows. A model of format 1 needs them. */
  background?: Data;
}

export const EXPLAIN_RULES: Rules<ExplainOptions> = { ...PREDICT_RULES, background: checkedLater };

const explain = nativeJob<
  {
    model: EngineModel;
    data: EngineFeatures;
    background?: EngineFeatures;
    positive: number;
    mayGiveScores: boolean;
  },
  { base: number[]; values: Float64Array; areScores: boolean }
>('explain');

/** Adds each output's credit to one column of every row's values. It may be a new, last column. */
const creditColumn = nativeFunction<
  [values: Float64Array, features: number, column: number, credits: Float64Array],
  Float64Array
>('creditColumn');

/** The rows of the `background` option, in the predictor's terms. */
export async function loadBackground(
  predictor: Predictor,
  { background, ...options }: ExplainOptions,
): Promise<Frame | undefined> {
  if (background === undefined) return undefined;
  const frame = await loadInputs(predictor, background, options);
  if (frame.rows > 0) return frame;
  throw new FoldraceError('INVALID_DATA', 'The `background` has no rows.');
}

/** The frames are as `conform` gives them. */
export async function explainFrame(
  predictor: Predictor,
  frame: Frame,
  { signal, threads }: RunOptions,
  background?: Frame,
): Promise<Explanation> {
  const { schema, by, parts } = predictor;
  const { classes, positive } = schema;
  const run = { signal, threads };
  const routed = await route(predictor, frame, run);
  const against = background && (await route(predictor, background, run));
  // A group without rows still has its share in the base.
  const [{ data: noRows }] = await route(
    { ...predictor, by: undefined },
    await takeRows(frame, new Uint32Array()),
    run,
  );
  const found = [];
  for (const part of parts) {
    const [own, others] = [routed, against].map((all) => all?.find((each) => each.part === part));
    if (against && !others)
      throw new FoldraceError(
        'INVALID_DATA',
        `The \`background\` has no row of the group ${show(part.group)}.`,
      );
    const request = { model: part.engine, data: own?.data ?? noRows, background: others?.data };
    found.push(await explain({ ...request, positive, mayGiveScores: !by }, run));
  }
  const features = inputNames(predictor);
  const outputs =
    classes.length === 0 ? null : classes.length === 2 ? [classes[positive]] : [...classes];
  const scale = found[0].areScores ? 'log-odds' : outputs ? 'probability' : 'prediction';
  if (!by) return { features, outputs, scale, base: found[0].base, values: found[0].values };

  // The base is the mean of the groups' own, and the column that routes a row is credited with the difference.
  const bases = found.map(({ base }) => base);
  const base = bases[0].map(
    (_, output) => bases.reduce((sum, own) => sum + own[output], 0) / bases.length,
  );
  const credited = [];
  for (const { part } of routed) {
    const own = found[parts.indexOf(part)];
    const credits = Float64Array.from(base, (mean, output) => own.base[output] - mean);
    credited.push(
      creditColumn(own.values, schema.features.length, features.indexOf(by.name), credits),
    );
  }
  return { features, outputs, scale, base, values: joinResults(Float64Array, routed, credited) };
}

// Shapley values by source column. docs/evaluating.md gives the methods and the scales.
import { FoldraceError } from '../core/errors';
import type { EngineFeatures, EngineModel } from '../core/native/engine';
import { nativeJob } from '../core/native/job';
import { checkedLater, type Rules, type RunOptions } from '../core/options';
import { show } from '../core/text/show';
import { takeRows } from '../data/columns';
import type { Frame } from '../data/frame';
import type { Label } from '../data/labels';
import type { Data } from '../data/load';
import { Pacer } from '../data/pace';
import { inputNames, loadInputs, PREDICT_RULES, type PredictOptions } from './inputs';
import { type GroupModel, type Predictor, route } from './predictor';
import { encodeFeatures } from './problem/features';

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
  const encode = async (rows: Frame): Promise<EngineFeatures> => ({
    rows: rows.rows,
    features: await encodeFeatures(schema.features, rows, new Pacer(signal)),
  });
  const explainPart = async ({ engine }: GroupModel, rows: Frame, against?: Frame) =>
    explain(
      {
        model: engine,
        data: await encode(rows),
        background: against && (await encode(against)),
        positive,
        mayGiveScores: !by,
      },
      { signal, threads },
    );
  const features = inputNames(predictor);
  const outputs =
    classes.length === 0 ? null : classes.length === 2 ? [classes[positive]] : [...classes];
  const scale = outputs ? 'probability' : 'prediction';
  if (!by) {
    const { base, values, areScores } = await explainPart(parts[0], frame, background);
    return { features, outputs, scale: areScores ? 'log-odds' : scale, base, values };
  }

  // The base is the mean of the groups' own, and the column that routes a row is credited with the difference.
  const rowsOf = (all: Frame): Map<GroupModel, Uint32Array | undefined> =>
    new Map(route(predictor, all).map(({ part, rows }) => [part, rows]));
  const [explained, against] = [rowsOf(frame), background && rowsOf(background)];
  const found = [];
  for (const part of parts) {
    const [rows = new Uint32Array(), others] = [explained.get(part), against?.get(part)];
    if (background && !others)
      throw new FoldraceError(
        'INVALID_DATA',
        `The \`background\` has no row of the group ${show(part.group)}.`,
      );
    found.push({
      rows,
      ...(await explainPart(
        part,
        takeRows(frame, rows),
        background && others && takeRows(background, others),
      )),
    });
  }
  const bases = found.map(({ base }) => base);
  const base = bases[0].map(
    (_, output) => bases.reduce((sum, own) => sum + own[output], 0) / bases.length,
  );
  const values = new Float64Array(frame.rows * base.length * features.length);
  const [width, router] = [schema.features.length, features.indexOf(by.name)];
  for (const own of found) {
    for (let at = 0; at < own.rows.length * base.length; at++) {
      const output = at % base.length;
      const first =
        (own.rows[Math.floor(at / base.length)] * base.length + output) * features.length;
      values.set(own.values.subarray(at * width, (at + 1) * width), first);
      values[first + router] += own.base[output] - base[output];
    }
  }
  return { features, outputs, scale, base, values };
}

// The threshold of a model with two classes: where it is chosen, and how it carries over to the
// model that is handed back.
import type { Warning } from '../core/errors';
import { gather } from '../core/native/columns';
import type { RunOptions } from '../core/options';
import { takeRows } from '../data/columns';
import { rocAuc } from '../metrics/from-scores';
import { tuneThreshold } from '../metrics/threshold';
import { conform } from '../model/conform';
import { noMismatches } from '../model/mismatches';
import { type Predictor, predictFrame } from '../model/predictor';
import type { Problem } from '../model/problem/problem';
import type { Result } from './comparison';
import type { Parts } from './parts';
import type { Search } from './search';
import type { TrainOptions } from './train-options';

export interface ChosenThreshold {
  /** Null unless there are two classes. */
  threshold: number | null;
  /** Where it was tuned out of fold: the share of those rows that it flagged, and their count. */
  folds?: { share: number; rows: number };
  warnings: Warning[];
}

/** How many times more or fewer rows than the folds a model may flag. */
export const TOLERATED = { unseenRows: 1.25, laterRows: 2, rememberedRows: 4 };
/** A model remembers its rows where it misranks them at most this share as often as new ones. */
const REMEMBERING = 0.8;

const shareFrom = (threshold: number, scores: Float64Array): number =>
  scores.filter((score) => score >= threshold).length / scores.length;

/** The probability of the positive class for some rows. */
export async function positiveScores(
  fitted: Predictor,
  { frame }: Problem,
  rows: Uint32Array,
  { signal, threads }: RunOptions,
): Promise<Float64Array> {
  const inputs = await conform(fitted, takeRows(frame, rows), noMismatches(), { signal, threads });
  const { values } = await predictFrame(fitted, inputs, { signal, threads });
  return values.filter((_, at) => at % 2 === fitted.schema.positive);
}

/** Tunes it on the validation part if there is one, and otherwise out of fold. */
export async function chooseThreshold(
  whole: Problem,
  parts: Parts,
  search: Search,
  chosen: Result,
  fitted: Predictor,
  options: TrainOptions,
): Promise<ChosenThreshold> {
  const { threshold: spec = 0.5, signal, threads } = options;
  const { classes, positive, values: labels } = whole.target;
  if (classes.length !== 2) return { threshold: null, warnings: [] };
  if (typeof spec === 'number') return { threshold: spec, warnings: [] };
  const outOfFold = parts.validation.length > 0 ? undefined : await search.predictionsOf(chosen);
  const rows = outOfFold?.rows.map((row) => parts.train[row]) ?? parts.validation;
  const scores =
    outOfFold?.values.filter((_, at) => at % 2 === positive) ??
    (await positiveScores(fitted, whole, rows, options));
  const target = gather(labels as Int32Array, rows);
  if (!target.includes(0) || !target.includes(1)) {
    const message = 'The rows for choosing a threshold hold one class, so it stays at 0.5.';
    return { threshold: 0.5, warnings: [{ code: 'THRESHOLD_UNMET', message }] };
  }
  const weights = whole.data.weights && gather(whole.data.weights, rows);
  const { threshold, warnings } = await tuneThreshold({ target, positive, weights }, scores, spec, {
    signal,
    threads,
  });
  const folds = outOfFold && { share: shareFrom(threshold, scores), rows: rows.length };
  return { threshold, folds, warnings };
}

/** The share of `scores` that the threshold flags, if it is over `factor` from the folds' and beyond chance. */
function driftedShare(
  { threshold, folds }: ChosenThreshold,
  scores: Float64Array,
  factor: number,
): number | undefined {
  if (!folds) return undefined;
  const share = shareFrom(threshold as number, scores);
  const [less, more] = [Math.min(share, folds.share), Math.max(share, folds.share)];
  const noise = Math.sqrt((more * (1 - less)) / Math.min(scores.length, folds.rows));
  return more > factor * less && more - less > 2.5 * noise ? share : undefined;
}

/** Where a model's scores lie elsewhere than the folds' did, moves the threshold to flag the folds' share. */
export function carriedOver(
  chosen: ChosenThreshold,
  scores: Float64Array,
  factor: number,
): ChosenThreshold {
  const drifted = driftedShare(chosen, scores, factor);
  // A threshold that flags nobody or everybody was chosen to do so.
  if (drifted === undefined || !chosen.folds || chosen.folds.share % 1 === 0) return chosen;
  const { share } = chosen.folds;
  const sorted = scores.toSorted();
  const lowestFlagged = sorted[Math.floor((1 - share) * sorted.length)];
  const below = sorted.findLast((score) => score < lowestFlagged) ?? 0;
  const above = sorted.find((score) => score > lowestFlagged) ?? 1;
  // Rows with equal scores are flagged together, so the nearest share may lie on either side of them.
  const miss = (threshold: number): number => Math.abs(shareFrom(threshold, scores) - share);
  const threshold = [(below + lowestFlagged) / 2, (lowestFlagged + above) / 2].reduce(
    (best, each) => (miss(each) < miss(best) ? each : best),
    chosen.threshold as number,
  );
  return { ...chosen, threshold };
}

/** The same, judged on the rows that a model was fitted on. Those say less the better it remembers them. */
export async function carriedToOwnRows(
  chosen: ChosenThreshold,
  { metrics }: Result,
  fitted: Predictor,
  whole: Problem,
  rows: Uint32Array,
  options: RunOptions,
): Promise<ChosenThreshold> {
  const scores = await positiveScores(fitted, whole, rows, options);
  const { values, positive } = whole.target;
  const error = 1 - rocAuc(gather(values, rows), scores, { positive });
  const remembers = error < REMEMBERING * (1 - metrics.auc.mean);
  return carriedOver(chosen, scores, remembers ? TOLERATED.rememberedRows : TOLERATED.unseenRows);
}

/** For a holdout that may not move the threshold: it is later in time, or the model is not refitted. */
export function driftWarnings(chosen: ChosenThreshold, holdoutScores: Float64Array): Warning[] {
  const share = driftedShare(chosen, holdoutScores, TOLERATED.laterRows);
  if (share === undefined || !chosen.folds) return [];
  const percent = (value: number): string => `${Number((100 * value).toPrecision(2))}%`;
  const message = `At its threshold the model flags ${percent(share)} of the holdout rows, but the folds' models flagged ${percent(chosen.folds.share)} of theirs. If new rows are like the holdout, set \`validation\` to choose the threshold on such rows.`;
  return [{ code: 'THRESHOLD_DRIFT', message }];
}

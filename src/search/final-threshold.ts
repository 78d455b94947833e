// The threshold of a model with two classes: where it is chosen, and how it carries over to the
// model that is handed back.

import type { Warning } from '../core/errors';
import { sorted as sortedCopy } from '../core/native/columns';
import { rocAuc } from '../metrics/from-scores';
import type { Result } from './comparison';
import { type Predictions, positiveScores } from './predictions';
import type { Search } from './search';
import type { Tested } from './table';

export interface ChosenThreshold {
  /** Null unless there are two classes. */
  threshold: number | null;
  /** Where it was tuned out of fold: the share of those rows that it flagged, and their count. */
  folds?: { share: number; rows: number };
  warnings: Warning[];
}

/** How many times more or fewer rows than the folds a model may flag. */
const TOLERATED = { unseenRows: 1.25, laterRows: 2, rememberedRows: 4 };
/** A model remembers its rows where it misranks them at most this share as often as new ones. */
const REMEMBERING = 0.8;

const shareFrom = (threshold: number, scores: Float64Array): number =>
  scores.filter((score) => score >= threshold).length / scores.length;

/** Tunes it on the validation rows if there are any to predict, and otherwise out of fold. */
export async function chooseThreshold(
  search: Search,
  chosen: Result,
  outOfFold: Predictions,
  validate: (() => Promise<Tested>) | false,
): Promise<ChosenThreshold> {
  const { threshold: spec = 0.5 } = search.options;
  if (search.table.sample.data.classes !== 2) return { threshold: null, warnings: [] };
  if (typeof spec === 'number') return { threshold: spec, warnings: [] };
  if (validate) return (await validate()).tuneThreshold(spec);
  const tuned = await search.tuneThreshold(chosen, outOfFold, spec);
  if (!outOfFold.target.includes(0) || !outOfFold.target.includes(1)) return tuned;
  const scores = positiveScores(outOfFold);
  return { ...tuned, folds: { share: shareFrom(tuned.threshold, scores), rows: scores.length } };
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
function carriedOver(
  chosen: ChosenThreshold,
  scores: Float64Array,
  factor: number,
): ChosenThreshold {
  const drifted = driftedShare(chosen, scores, factor);
  // A threshold that flags nobody or everybody was chosen to do so.
  if (drifted === undefined || !chosen.folds || chosen.folds.share % 1 === 0) return chosen;
  const { share } = chosen.folds;
  const sorted = sortedCopy(scores);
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

export const carriedToUnseenRows = (chosen: ChosenThreshold, unseen: Predictions) =>
  carriedOver(chosen, positiveScores(unseen), TOLERATED.unseenRows);

/** The rows that a model was fitted on say less, the better it remembers them. */
export function carriedToOwnRows(
  chosen: ChosenThreshold,
  { metrics }: Result,
  own: Predictions,
): ChosenThreshold {
  const scores = positiveScores(own);
  const error = 1 - rocAuc(own.target, scores, { positive: own.positive });
  const remembers = error < REMEMBERING * (1 - metrics.auc.mean);
  return carriedOver(chosen, scores, remembers ? TOLERATED.rememberedRows : TOLERATED.unseenRows);
}

/** For a holdout that may not move the threshold: it is later in time, or the model is not refitted. */
export function driftWarnings(chosen: ChosenThreshold, holdout: Predictions): Warning[] {
  const share = chosen.folds && driftedShare(chosen, positiveScores(holdout), TOLERATED.laterRows);
  if (share === undefined || !chosen.folds) return [];
  const percent = (value: number): string => `${Number((100 * value).toPrecision(2))}%`;
  const message = `At its threshold the model flags ${percent(share)} of the holdout rows, but the folds' models flagged ${percent(chosen.folds.share)} of theirs. If new rows are like the holdout, set \`validation\` to choose the threshold on such rows.`;
  return [{ code: 'THRESHOLD_DRIFT', message }];
}

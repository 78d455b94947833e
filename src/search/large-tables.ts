// What a default `train` spares itself where there are many rows: one split is then precise enough,
// and a sample shows which models are worth fitting on all of them.
import { countCodes, gather } from '../core/native/columns';
import {
  type EngineData,
  type Outcome,
  type SearchRequest,
  selectEnsemble,
} from '../core/native/engine';
import type { RunOptions } from '../core/options';
import { isAbsolute, recallsTargets } from '../model/specs/families';
import { evenlySpaced } from '../splits/rows';
import type { SplitSpec } from '../splits/spec';
import type { Scoreboard } from './scoreboard';
import type { Folds } from './table';

const TEST_SHARE = 0.2;
/** On so many test rows, two models' errors are told apart to a few parts in a thousand. */
const PRECISE = { rows: 20_000, ofRarestClass: 2000 };
/** The sample is this share of the training rows, and is worth taking only where that is many. */
const SAMPLE = { share: 1 / 8, leastRows: 15_000, testRows: 40_000 };
/** Every member is fitted twice more, which is not worth a smaller share of the loss than this. */
export const THRIFT = 0.0005;

/** The first two gain most from further rows. The others cost little, and show what the rest gain. */
const KEPT_KINDS = ['gradient-boosting', 'mlp', 'logistic', 'linear', 'baseline'];

/** Undefined where the usual folds are needed. */
export function singleSplit({ rows, classes, target }: EngineData): SplitSpec | undefined {
  const counts = classes > 0 ? countCodes(target as Int32Array, classes) : [];
  const isPrecise =
    TEST_SHARE * rows >= PRECISE.rows &&
    [...counts].every((count) => TEST_SHARE * count >= PRECISE.ofRarestClass);
  const method = classes > 0 ? 'stratified-shuffle' : 'shuffle';
  return isPrecise ? { method, count: 1, testSize: TEST_SHARE } : undefined;
}

const thinned = (rows: Uint32Array, most: number): Uint32Array =>
  gather(rows, evenlySpaced(rows.length, Math.round(most)));

/** Drops the families that neither join an ensemble on the sample, nor are the best there of a kind that is kept. */
export async function raceOnSample(
  board: Scoreboard,
  folds: Folds,
  request: SearchRequest,
  run: RunOptions,
): Promise<void> {
  const [{ train, test }] = folds.splits;
  if (SAMPLE.share * train.length < SAMPLE.leastRows) return;
  const unit = {
    split: 0,
    train: thinned(train, SAMPLE.share * train.length),
    test: thinned(test, SAMPLE.testRows),
    candidates: [...board.candidates.keys()],
  };
  const trial = { ...request, units: [unit], keepPredictions: true };
  const found: Outcome[] = [];
  await folds.crossValidate(trial, { ...run, onEvent: (some) => found.push(...some) });
  const outcomes = found.filter(({ error }) => !error).sort((a, b) => a.candidate - b.candidate);
  const { blend } = await selectEnsemble(
    {
      ...trial,
      entrants: outcomes.map(({ candidate, predictions }) => ({
        family: board.familyOf(candidate),
        predictions: [predictions as Float64Array],
        costs: [],
        recallsTargets: recallsTargets(board.candidates[candidate]),
      })),
      repeatedShare: (folds.copiedRows ?? 0) / folds.table.rows,
      limits: [],
      splitWeights: [1],
      absoluteError: isAbsolute(board.metric.name),
    },
    run,
  );
  const loss = board.metrics.indexOf(request.data.classes > 0 ? 'logLoss' : 'mse');
  const kindOf = ({ candidate }: Outcome): string => board.candidates[candidate].model;
  // Each kind ends on its best.
  const byKind = new Map(
    outcomes
      .toSorted((a, b) => b.scores[loss] - a.scores[loss])
      .map((each) => [kindOf(each), each]),
  );
  const kept = [
    ...outcomes.filter((_, at) => blend.weights[at] > 0),
    ...KEPT_KINDS.flatMap((kind) => byKind.get(kind) ?? []),
  ];
  const families = new Set(kept.map(({ candidate }) => board.familyOf(candidate)));
  for (const { candidate } of outcomes)
    if (!families.has(board.familyOf(candidate))) board.dropped.add(candidate);
}

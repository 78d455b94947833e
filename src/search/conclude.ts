import { FoldraceError } from '../core/errors';
import { publicClasses } from '../model/problem/problem';
import { columnTreatments } from '../model/problem/treatments';
import { candidateText } from '../model/specs/candidates';
import type { LeftOut } from '../model/specs/default-set';
import { familyKey } from '../model/specs/families';
import type { ComparisonData, Result } from './comparison';
import { markTies, select } from './deciding';
import { isSoleMember } from './ensemble';
import { type CompareOptions, usesPortfolio } from './options';
import { outOfFold, rank, resultWarnings } from './results';
import type { Scoreboard } from './scoreboard';
import type { Search } from './search';
import { mean } from './statistics';

const hasScore = ({ metrics }: Result): boolean =>
  Object.values(metrics).some(({ count }) => count > 0);

/** How many seconds too long a result's fit is for the time that is left. An ensemble was made to fit. */
function lateness(board: Scoreboard): (result: Result) => number {
  if (board.affordable === Infinity) return () => 0;
  const seconds = board.fitSeconds();
  const byParams = new Map(board.candidates.map(({ params }, at) => [params, seconds[at]]));
  return ({ model, params }) =>
    model === 'ensemble' ? 0 : Math.max(0, (byParams.get(params) as number) - board.affordable);
}

/** The best of each family, with the time of all. A search that is meant to run out of time leaves out what it never reached. */
function condense(ranked: Result[], { effort }: CompareOptions): Result[] {
  const byFamily = new Map<string, Result>();
  for (const [place, result] of ranked.entries()) {
    if (isSoleMember(result) || (result.status === 'dropped' && !hasScore(result))) continue;
    if (place > 0 && effort === 'best' && result.status === 'timed-out' && !hasScore(result))
      continue;
    const best = byFamily.get(familyKey(result));
    if (best) best.seconds += result.seconds;
    else byFamily.set(familyKey(result), result);
  }
  return [...byFamily.values()];
}

/** The kinds of model that have no result, because all of theirs lost on a sample. */
function droppedOnSample(all: Result[], shown: Result[]): LeftOut[] {
  const kinds = new Set(all.filter(({ status }) => status === 'dropped').map(({ model }) => model));
  for (const { model } of shown) kinds.delete(model);
  return Array.from(kinds, (model) => ({ model, reason: 'it lost on a sample of the rows' }));
}

/** Ranks a search as it stands. */
export function comparisonSoFar(search: Search): ComparisonData {
  const { board, options, table, folds } = search;
  const { schema, unused } = table.sample;
  const { metric } = board;
  const all = board.outcomes.map((outcomes, index) => ({
    ...board.result(index),
    ...(options.predictions && { predictions: outOfFold(outcomes, folds.splits, table.sample) }),
  }));
  const results = usesPortfolio(options) ? condense(rank(all, board), options) : rank(all, board);
  if (usesPortfolio(options) || options.maxRowMicroseconds !== undefined) {
    for (const result of results) {
      const { rowMicroseconds, bytes } = search.estimator.footprint(result);
      Object.assign(result, { rowMicroseconds, bytes: Math.round(bytes) });
    }
  }
  markTies(results, metric, mean(folds.sizes.map(({ train, test }) => test / train)));
  const isSimple = search.isSimple.bind(search);
  const judging = { metric, trust: search.trust, lateness: lateness(board), isSimple };
  return {
    task: schema.task,
    target: schema.target,
    ...publicClasses(schema),
    metric: metric.name,
    rows: table.rows,
    features: schema.features.map(({ name }) => name),
    treatments: columnTreatments(schema.features, folds.derived, unused),
    splits: folds.spec,
    ...(folds.copiedRows && { copiedRows: folds.copiedRows }),
    seed: options.seed ?? 0,
    seconds: search.seconds,
    warnings: [...search.warnings, ...resultWarnings(board, results)],
    leftOut: [...search.leftOut, ...droppedOnSample(all, results)],
    ...select(results, judging, options),
    results,
  };
}

/** The comparison, unless every candidate failed. */
export function finalComparison(search: Search): ComparisonData {
  const comparison = comparisonSoFar(search);
  const [best] = comparison.results;
  if (best.status !== 'failed') return comparison;
  throw new FoldraceError(
    'FIT_FAILED',
    `Every candidate failed. ${candidateText(best)}: ${best.error}`,
  );
}

/** The result to fit the final model from. */
export function chosenResult({ results, selected }: ComparisonData): Result {
  const isCutShort = results.some(({ status }) => status === 'timed-out');
  if (!isCutShort || results.some((each) => each.model !== 'baseline' && hasScore(each)))
    return results[selected];
  throw new FoldraceError(
    'FIT_FAILED',
    'No model finished a split within `timeLimit`. Raise it, or use fewer rows or cheaper models.',
  );
}

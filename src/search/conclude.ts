import { FoldraceError } from '../core/errors';
import type { Footprint } from '../core/native/engine';
import { publicClasses, type Schema } from '../model/problem/problem';
import { type Candidate, candidateText } from '../model/specs/candidates';
import { familyKey } from '../model/specs/families';
import type { ComparisonData, OutOfFold, Result } from './comparison';
import { markTies, select, trustIn } from './deciding';
import { isSoleMember } from './ensemble';
import { type CompareOptions, usesPortfolio } from './options';
import { rank, resultWarnings } from './results';
import type { Scoreboard } from './scoreboard';
import { mean } from './statistics';

interface SearchFacts
  extends Pick<
    ComparisonData,
    'rows' | 'splits' | 'copiedRows' | 'seconds' | 'warnings' | 'leftOut' | 'treatments'
  > {
  /** The rows on each side of each split. */
  sizes: { train: number; test: number }[];
  isSimple?: (candidate: Candidate) => boolean;
  footprintOf?: (candidate: Candidate) => Footprint;
  predictionsOf?: (candidate: number) => OutOfFold;
}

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
    if (isSoleMember(result)) continue;
    if (place > 0 && effort === 'best' && result.status === 'timed-out' && !hasScore(result))
      continue;
    const best = byFamily.get(familyKey(result));
    if (best) best.seconds += result.seconds;
    else byFamily.set(familyKey(result), result);
  }
  return [...byFamily.values()];
}

/** Ranks a scoreboard as it stands. */
export function toFinalComparison(
  board: Scoreboard,
  schema: Schema,
  options: CompareOptions,
  facts: SearchFacts,
): ComparisonData {
  const { rows, splits, seconds, warnings, leftOut, sizes, predictionsOf } = facts;
  const { metric } = board;
  const ranked = rank(
    board.candidates.map((_, index) => ({
      ...board.result(index),
      ...(predictionsOf && { predictions: predictionsOf(index) }),
    })),
    board,
  );
  const results = usesPortfolio(options) ? condense(ranked, options) : ranked;
  if (facts.footprintOf && (usesPortfolio(options) || options.maxRowMicroseconds !== undefined)) {
    for (const result of results) {
      const { rowMicroseconds, bytes } = facts.footprintOf(result);
      Object.assign(result, { rowMicroseconds, bytes: Math.round(bytes) });
    }
  }
  markTies(results, metric, mean(sizes.map(({ train, test }) => test / train)));
  const trust = trustIn(
    splits,
    sizes.map(({ train }) => train),
  );
  return {
    task: schema.task,
    target: schema.target,
    ...publicClasses(schema),
    metric,
    rows,
    features: schema.features.map(({ name }) => name),
    treatments: facts.treatments,
    splits,
    ...(facts.copiedRows && { copiedRows: facts.copiedRows }),
    seed: options.seed ?? 0,
    seconds,
    warnings: [...warnings, ...resultWarnings(board, results)],
    leftOut,
    ...select(
      results,
      { metric, trust, lateness: lateness(board), isSimple: facts.isSimple },
      options,
    ),
    results,
  };
}

export function requireSuccess(comparison: ComparisonData): ComparisonData {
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

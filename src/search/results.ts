// From a scoreboard to ranked results, with what the reader should know about them.
import type { Warning } from '../core/errors';
import type { Outcome } from '../core/native/engine';
import { counted } from '../core/text/show';
import { standardMetric } from '../metrics/choice';
import { type Metric, merit } from '../metrics/metric';
import type { Labelled } from '../model/problem/problem';
import { candidateText } from '../model/specs/candidates';
import type { Split } from '../splits/spec';
import type { OutOfFold, Result } from './comparison';
import type { Scoreboard } from './scoreboard';
import { toSourceRows } from './split-rows';

const STATUS_ORDER: Result['status'][] = ['ok', 'timed-out', 'dropped', 'failed'];

/** Defined on any rows, so it breaks ties, and ranks where the chosen metric cannot. */
function fallbackMetric(board: Scoreboard): Metric {
  return standardMetric(board.metrics.includes('logLoss') ? 'logLoss' : 'mae');
}

export function rank(results: Result[], board: Scoreboard): Result[] {
  const fallback = fallbackMetric(board);
  const difference = (a: Result, b: Result, metric: Metric): number =>
    merit(metric, b.metrics[metric.name].mean) - merit(metric, a.metrics[metric.name].mean);
  return results.toSorted(
    (a, b) =>
      STATUS_ORDER.indexOf(a.status) - STATUS_ORDER.indexOf(b.status) ||
      difference(a, b, board.metric) ||
      difference(a, b, fallback) ||
      0,
  );
}

export function outOfFold(
  outcomes: (Outcome | undefined)[],
  splits: Split[],
  labelled: Pick<Labelled, 'sourceRows'>,
): OutOfFold {
  const predicted = outcomes.filter(
    (outcome): outcome is Required<Outcome> => !!outcome?.predictions,
  );
  const rows = new Uint32Array(
    predicted.reduce((sum, { split }) => sum + splits[split].test.length, 0),
  );
  const numbers = new Uint32Array(rows.length);
  const values = new Float64Array(
    predicted.reduce((sum, { predictions }) => sum + predictions.length, 0),
  );
  let first = 0;
  for (const { split, predictions } of predicted) {
    const { test } = splits[split];
    rows.set(test, first);
    numbers.fill(split, first, first + test.length);
    values.set(predictions, (first * predictions.length) / test.length);
    first += test.length;
  }
  return { rows: toSourceRows(rows, labelled), splits: numbers, values };
}

function undefinedScoreWarnings(board: Scoreboard, [best]: Result[]): Warning[] {
  const { splitCount } = board;
  const metric = board.metric.name;
  const { count } = best.metrics[metric];
  if (best.status !== 'ok' || count === splitCount) return [];
  const cause = board.metrics.includes('auc') ? 'hold one class' : 'have one value';
  const remedy =
    count > 0
      ? `The means are over the other ${count}.`
      : `The ranking is by ${fallbackMetric(board).name} instead.`;
  const message = `${metric} is undefined on ${splitCount - count} of ${counted(splitCount, 'split')}, as where the test rows ${cause}. ${remedy}`;
  return [{ code: 'UNDEFINED_SCORE', message }];
}

/** One for each model and cause, however many of its candidates and splits it touched. */
function convergenceWarnings(board: Scoreboard): Warning[] {
  const touched = new Map<string, { first: string; cause: string; count: number }>();
  for (const [index, candidate] of board.candidates.entries()) {
    const cause = board.outcomes[index].find((outcome) => outcome?.warning)?.warning;
    if (!cause) continue;
    const entry = touched.get(candidate.model + cause) ?? {
      first: candidateText(candidate),
      cause,
      count: 0,
    };
    touched.set(candidate.model + cause, { ...entry, count: entry.count + 1 });
  }
  return Array.from(touched.values(), ({ first, cause, count }) => ({
    code: 'NOT_CONVERGED',
    message: `${first}${count > 1 ? ` and ${count - 1} more` : ''}: ${cause}`,
  }));
}

export function resultWarnings(board: Scoreboard, ranked: Result[]): Warning[] {
  return [...undefinedScoreWarnings(board, ranked), ...convergenceWarnings(board)];
}

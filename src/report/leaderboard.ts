import { counted, printable, show } from '../core/text/show';
import type { MetricName } from '../metrics/catalog';
import { candidateText } from '../model/specs/candidates';
import type { ComparisonData, Result } from '../search/comparison';
import { targetText } from './evaluation';
import { formatScore, formatSeconds } from './format';
import { type TextColumn, textTable } from './text-table';

const MAX_SHOWN = 40;

const BESIDE: Record<string, MetricName[]> = {
  binary: ['auc', 'ap', 'logLoss'],
  multiclass: ['auc', 'accuracy', 'logLoss'],
  regression: ['r2', 'rmse', 'mae'],
};

const SELECTED: Record<NonNullable<ComparisonData['selectedBy']>, (place: string) => string> = {
  ensemble: (place) =>
    `The ensemble, ${place}, is selected: it scores about as well, and the leader may be first by luck.`,
  'one-se': (place) => `The simplest within one standard error of the leader is ${place}.`,
  'later-splits': (place) =>
    `${place} is selected: it does best on the later splits, which train on more rows.`,
  simpler: (place) =>
    `${place} is selected: it is simpler, and no other model beats it steadily over time.`,
  'finished-splits': (place) =>
    `${place} is selected: it did clearly best on the splits that it had time for.`,
  time: (place) => `${place} is selected: it is the best that could be fitted in the time left.`,
  limits: (place) => `${place} is selected: it is the best within the limits of size and speed.`,
};

function heading(comparison: ComparisonData): string[] {
  const { rows, features, splits, results, metric, copiedRows } = comparison;
  const count = results[0].metrics[metric].folds.length;
  return [
    targetText(comparison),
    `${counted(rows, 'row')}, ${counted(features.length, 'feature')}, ${counted(count, `${splits.method} split`)}`,
    ...(copiedRows
      ? [`Copies of a row stay on one side of every split (${counted(copiedRows, 'row')})`]
      : []),
  ];
}

const MAX_NAMED = 3;

/** A line for each kind of derived feature, with the columns that give it. */
function derivedLines({ treatments }: ComparisonData): string[] {
  const kinds = { calendar: 'Calendar parts', 'target-means': 'Target means', text: 'N-grams' };
  return Object.entries(kinds).flatMap(([kind, title]) => {
    const names = treatments
      .filter(({ derived }) => (derived as string[]).includes(kind))
      .map(({ column }) => show(column));
    const others = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '';
    return names.length > 0 ? [`${title} of ${names.slice(0, MAX_NAMED).join(', ')}${others}`] : [];
  });
}

function scoreCell({ status, metrics }: Result, metric: MetricName, like: number): string {
  const { mean, std, count, folds } = metrics[metric];
  if (count === 0) return status === 'ok' ? formatScore(NaN) : status;
  if (folds.length === 1) return formatScore(mean, like);
  const note = `${status === 'ok' ? '' : `${status}, `}${count} of ${folds.length}`;
  return `${formatScore(mean, like)} ± ${formatScore(std, like)}${count < folds.length ? ` (${note})` : ''}`;
}

function footprintColumns(results: Result[]): TextColumn[] {
  if (results[0].bytes === undefined) return [];
  const rounded = (value: number): number => Number(Math.max(value, 0.1).toPrecision(2));
  const size = ({ bytes = 0 }: Result): string =>
    bytes < 1e6 ? `${rounded(bytes / 1e3)} kB` : `${rounded(bytes / 1e6)} MB`;
  return [
    {
      title: '~row',
      cells: results.map(({ rowMicroseconds = 0 }) => `${rounded(rowMicroseconds)} µs`),
      align: 'right',
    },
    { title: '~size', cells: results.map(size), align: 'right' },
  ];
}

export function leaderboardColumns({ results, metric, classes }: ComparisonData): TextColumn[] {
  const kind = classes === null ? 'regression' : classes.length === 2 ? 'binary' : 'multiclass';
  const others = BESIDE[kind].filter((name) => name !== metric).slice(0, 2);
  // A log loss near zero would put its whole column in exponents.
  const best = (name: MetricName): number =>
    name === 'logLoss' ? 1 : results[0].metrics[name].mean;
  return [
    {
      title: '#',
      cells: results.map(({ tied }, index) => `${tied ? '≈' : ''}${index + 1}`),
      align: 'right',
    },
    { title: 'model', cells: results.map(candidateText), runsOn: true },
    {
      title: metric,
      cells: results.map((result) => scoreCell(result, metric, best(metric))),
      whole: true,
    },
    ...others.map((name) => ({
      title: name,
      cells: results.map(({ metrics }) => formatScore(metrics[name].mean, best(name))),
      align: 'right' as const,
      optional: true,
    })),
    { title: 'time', cells: results.map(({ seconds }) => formatSeconds(seconds)), align: 'right' },
    ...footprintColumns(results),
  ];
}

export function leaderboard(comparison: ComparisonData): string {
  const { results } = comparison;
  const table = textTable(
    leaderboardColumns({ ...comparison, results: results.slice(0, MAX_SHOWN) }),
  );
  if (results.length > MAX_SHOWN) table.push(`… and ${results.length - MAX_SHOWN} more.`);
  const failures = results
    .filter(({ error }) => error)
    .map((result) => printable(`${candidateText(result)} failed: ${result.error}`));
  const notRun = comparison.leftOut.map(({ model, reason }) => `Not run: ${model} (${reason}).`);
  const { selected, selectedBy } = comparison;
  const notes = [
    ...(results.some(({ tied }) => tied) ? ['≈ The folds cannot tell this from the leader.'] : []),
    ...(results[0].bytes === undefined
      ? []
      : ['~ Rough estimates of the time to predict a row, and of the size of the file.']),
    ...(selectedBy ? [SELECTED[selectedBy](`#${selected + 1}`)] : []),
    ...failures,
    ...notRun,
  ];
  return [
    ...heading(comparison),
    ...derivedLines(comparison),
    '',
    ...table,
    ...(notes.length > 0 ? ['', ...notes] : []),
  ].join('\n');
}

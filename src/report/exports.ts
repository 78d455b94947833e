// A comparison as a table for other programs: every candidate, best first.
import type * as Arrow from 'apache-arrow';
import { csvCell } from '../core/native/formats';
import { printable } from '../core/text/show';
import type { MetricName } from '../metrics/catalog';
import type { ComparisonData } from '../search/comparison';
import { leaderboardColumns } from './leaderboard';

type Cell = string | number | null;

function exportedColumns({ results }: ComparisonData): [name: string, cells: Cell[]][] {
  const metrics = Object.keys(results[0].metrics) as MetricName[];
  const scores = (name: MetricName, statistic: 'mean' | 'std'): Cell[] =>
    results.map(({ metrics }) =>
      Number.isNaN(metrics[name][statistic]) ? null : metrics[name][statistic],
    );
  return Object.entries({
    rank: results.map((_, index) => index + 1),
    model: results.map(({ model }) => model),
    params: results.map(({ params }) => JSON.stringify(params)),
    status: results.map(({ status }) => status),
    ...Object.fromEntries(
      metrics.flatMap((name) => [
        [name, scores(name, 'mean')],
        [`${name}Std`, scores(name, 'std')],
      ]),
    ),
    seconds: results.map(({ seconds }) => seconds),
    ...(results[0].bytes !== undefined && {
      rowMicroseconds: results.map(({ rowMicroseconds }) => rowMicroseconds ?? null),
      bytes: results.map(({ bytes }) => bytes ?? null),
    }),
  });
}

export function comparisonCsv(comparison: ComparisonData): string {
  const columns = exportedColumns(comparison).map(([name, cells]) =>
    [name, ...cells].map((cell) => csvCell(String(cell ?? ''))),
  );
  return columns[0].map((_, row) => `${columns.map((cells) => cells[row]).join(',')}\n`).join('');
}

export function comparisonMarkdown(comparison: ComparisonData): string {
  const escaped = (text: string): string => printable(text).replace(/[\\|`*_<>[\]&~]/g, '\\$&');
  const columns = leaderboardColumns(comparison).map(({ title, cells, align }) => [
    escaped(title),
    align === 'right' ? '---:' : '---',
    ...cells.map(escaped),
  ]);
  return columns[0]
    .map((_, row) => `| ${columns.map((cells) => cells[row]).join(' | ')} |\n`)
    .join('');
}

export function comparisonArrow(comparison: ComparisonData): Arrow.Table {
  const arrow: typeof Arrow = require('apache-arrow');
  const vectors = exportedColumns(comparison).map(([name, cells]) => {
    const type = typeof cells[0] === 'string' ? new arrow.Utf8() : new arrow.Float64();
    return [name, arrow.vectorFromArray(cells, type)];
  });
  return new arrow.Table(Object.fromEntries(vectors));
}

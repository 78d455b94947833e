import { counted, printable, show, showList } from '../core/text/show';
import type { ColumnDrift, DriftData } from '../model/drift/drift';
import { driftHeadline } from './plain-words';
import { textTable } from './text-table';

const MOST_SHOWN = 20;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function driftText(drift: DriftData): string {
  const { target, rows, columns } = drift;
  const shown = columns.filter(({ drifted }, at) => drifted || at < MOST_SHOWN);
  const cells = (of: (column: ColumnDrift) => string): string[] => shown.map(of);
  const table = textTable([
    { title: 'column', cells: cells(({ column }) => column) },
    { title: 'distance', cells: cells(({ distance }) => distance.toFixed(2)), align: 'right' },
    { title: 'importance', cells: cells(({ importance }) => percent(importance)), align: 'right' },
    { title: 'drift', cells: cells(({ drifted, change }) => (drifted ? change : '')) },
  ]);
  const unseen = columns
    .filter(({ newCategories }) => newCategories.length > 0)
    .map(({ column, newCategories }) => `New in ${show(column)}: ${showList(newCategories)}`);
  return [
    `Target ${show(target)}, ${counted(rows, 'new row')}. ${printable(driftHeadline(drift))}`,
    '',
    ...table,
    ...(shown.length < columns.length ? [`… and ${columns.length - shown.length} more.`] : []),
    ...(unseen.length > 0 ? ['', ...unseen] : []),
  ].join('\n');
}

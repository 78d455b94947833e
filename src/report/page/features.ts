import * as Plot from '@observablehq/plot';
import type { ColumnDescription, DescriptionData } from '../../data/describe/description';
import { formatQuantity } from '../format';
import type { Section } from '../html/content';
import { bar, bins, type Child, count, element, panel, records, row, words } from './dom';
import { explainedText, scoreLike } from './results';

const SMALL = { width: 160, height: 24, margin: 1, axis: null };

export function importance(section: Section): Child {
  if (!section.importance) return undefined;
  const { features, method } = section.importance;
  const means = features.map(({ mean }) => mean);
  const [from, to] = [Math.min(0, ...means), Math.max(0, ...means)];
  const rows = features.map(({ feature, mean, std }) =>
    row([words(feature), scoreLike(mean, means[0]), scoreLike(std, means[0]), bar(mean, from, to)]),
  );
  const heads = ['Feature', 'Importance', 'Std', 'Relative size'];
  return panel(
    'Feature importance',
    element('p.note', `${method} ${explainedText(section)}`),
    records('Importance', heads, rows),
  );
}

function valuesOf({ type, distinct, min, median, max, commonest }: ColumnDescription): string {
  if (type === 'text' && distinct > 0 && commonest.length === 0)
    return 'mostly distinct, not shown';
  if (typeof median !== 'number' || type === 'boolean')
    return commonest.map((one) => `${one.value} (${count(one.count)})`).join(', ');
  const text = (value?: number) => {
    if (typeof value !== 'number') return '–';
    return type === 'date' ? new Date(value).toJSON()?.slice(0, 10) : formatQuantity(value);
  };
  return `${text(min)} to ${text(max)}, median ${text(median)}`;
}

export function profiles({ rows, duplicateRows, columns, target }: DescriptionData): HTMLElement {
  const lines = columns.map((column) => {
    const { name, type, missing, distinct, histogram } = column;
    const plot = histogram && Plot.plot({ ...SMALL, marks: [bins(histogram)] });
    return row([words(name), type, count(missing), count(distinct), plot, words(valuesOf(column))]);
  });
  const heads = ['Column', 'Type', 'Missing', 'Distinct', 'Histogram', 'Values'];
  const shares = target?.classes.map(({ value, share }) => `${value} ${count(100 * share)}%`);
  return panel(
    'Columns',
    element('p.note', `Rows: ${count(rows)} · Duplicate rows: ${count(duplicateRows)}`),
    target && element('p.note', [`Target: ${target.name}`, ...(shares ?? [])].join(' · ')),
    records('Columns', heads, lines),
  );
}

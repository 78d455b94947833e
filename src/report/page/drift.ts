import * as Plot from '@observablehq/plot';
import type { ColumnDrift, DriftData } from '../../model/drift/drift';
import { driftHeadline } from '../plain-words';
import {
  ACCENT,
  chart,
  charts,
  count,
  element,
  key,
  panel,
  percent,
  records,
  row,
  words,
} from './dom';

const MOST_DRAWN = 24;
const LABEL_LENGTH = 18;

function distributions({ column, drifted, change, bins }: ColumnDrift): HTMLElement {
  const places = [...bins.keys()];
  const side = (field: 'training' | 'now', fill: string, inset: object) =>
    Plot.barX(places, {
      y: Plot.identity,
      x: (at: number) => bins[at][field],
      title: (at: number) =>
        `${bins[at].label}: ${percent(bins[at][field])} ${field === 'now' ? 'now' : 'in training'}`,
      fill,
      ...inset,
    });
  const tickFormat = (at: number): string => {
    const { label } = bins[at];
    return label.length > LABEL_LENGTH ? `${label.slice(0, LABEL_LENGTH)}…` : label;
  };
  return chart(drifted ? `${column}: ${change}` : column, {
    height: 34 + 22 * bins.length,
    marginLeft: 116,
    marginTop: 4,
    marginBottom: 30,
    x: { label: null, tickFormat: '%', ticks: 4 },
    y: { type: 'band', label: null, tickFormat, grid: false },
    marks: [
      side('training', 'var(--other)', { insetBottom: 10 }),
      side('now', ACCENT, { insetTop: 10 }),
    ],
  });
}

export function driftArticle(drift: DriftData): HTMLElement {
  const { target, rows, columns, warnings } = drift;
  const lines = columns.map(({ column, drifted, change, distance, importance, newCategories }) =>
    row([
      words(column),
      drifted ? change : 'no',
      distance.toFixed(2),
      percent(importance),
      words(newCategories.join(', ')),
    ]),
  );
  return element(
    'article',
    element(
      'div.verdict',
      element('p.headline', driftHeadline(drift)),
      element(
        'p',
        `${count(rows)} new rows were compared with those that the model of ${target} learnt from.`,
      ),
      ...warnings.map(({ message }) => element('p.warning', `Warning: ${message}`)),
    ),
    panel(
      'Columns',
      element(
        'p.note',
        'The distance is the share of the rows that would have to change to undo the difference. The importance is how much the column moves the predictions.',
      ),
      records('Drift', ['Column', 'Drift', 'Distance', 'Importance', 'New categories'], lines),
    ),
    panel(
      'Then and now',
      element('p.note', key('var(--other)', 'In training'), key(ACCENT, 'Now')),
      charts(...columns.slice(0, MOST_DRAWN).map(distributions)),
    ),
  );
}

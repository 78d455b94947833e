import { formatQuantity } from '../format';
import type { Cells, Contributions, ExplainedOutput, Section } from '../html/content';
import { byClass, type Child, charts, count, element, panel, words } from './dom';
import { effectChart } from './effect';
import { explainedText } from './results';
import { rangeOf, strips } from './strip';

const EFFECT_CHARTS = 6;
const CATEGORY_COLOURS = ['var(--first)', 'var(--second)', 'var(--third)'];
const OTHER_COLOUR = 'var(--other)';

/** Numbers are coloured by rank, so that one outlier does not leave the others alike. */
function coloursOf(cells: Cells, rows: number): (string | null)[] {
  if (cells.kind === 'free text') return new Array(rows).fill(OTHER_COLOUR);
  const sorted = cells.values.filter((value) => value !== null).sort((a, b) => a - b);
  const rank = (value: number): number => sorted.indexOf(value) + sorted.lastIndexOf(value);
  const [lowest, highest] = rangeOf(sorted.map(rank));
  return cells.values.map((value) => {
    if (value === null) return null;
    if (cells.kind === 'category')
      return CATEGORY_COLOURS.slice(0, cells.levels.length)[value] ?? OTHER_COLOUR;
    const height = (100 * (rank(value) - lowest)) / (highest - lowest || 1);
    return `color-mix(in oklab, var(--high) ${Math.round(height)}%, var(--low))`;
  });
}

function key(colour: string, text: string): HTMLElement {
  const dot = element('span', '●\u00a0');
  dot.style.color = colour;
  return element('span.key', dot, text, ' ');
}

function keysOf(cells: Cells): Child[] {
  if (cells.kind === 'free text') return [key(OTHER_COLOUR, 'free text')];
  if (cells.kind !== 'category') return [];
  const named = cells.levels.slice(0, CATEGORY_COLOURS.length);
  return [
    ...named.map((level, at) => key(CATEGORY_COLOURS[at], level)),
    cells.values.some((place) => place !== null && place >= named.length) &&
      key(OTHER_COLOUR, 'others'),
  ];
}

function scaleText(
  { scale, outputs }: Contributions,
  { label, base }: ExplainedOutput,
  target: string,
): string {
  const rivals = outputs.length > 1 ? ' against a class that does not move' : '';
  const moved = {
    prediction: `the predicted ${target}, in its own units`,
    probability: `the probability of “${label}”, where 0.1 is ten percentage points`,
    'log-odds': `the log-odds of “${label}”, where 0.7 about doubles its odds${rivals}`,
  }[scale];
  return `A contribution is how far a column moves ${moved}. A row starts from ${formatQuantity(base)}, and its contributions are added to that.`;
}

function explained(all: Contributions, output: ExplainedOutput, target: string): HTMLElement {
  if (output.effects.length === 0) return element('p', 'No column moves this prediction.');
  const effects = output.effects.map((effect) => ({ ...effect, ...all.columns[effect.column] }));
  const range = rangeOf([0, ...effects.flatMap(({ contributions }) => contributions)]);
  const lines = effects.map(({ name, cells, meanSize, contributions }) => {
    const colours = coloursOf(cells, all.rows);
    const [size, low, high] = [meanSize, ...rangeOf(contributions)].map((value) =>
      formatQuantity(value, 3),
    );
    return {
      name: words(name, element('span.remark', size), element('div.note', ...keysOf(cells))),
      label: `From ${low} to ${high}`,
      dots: contributions.map((value, row) => ({ value, colour: colours[row] })),
    };
  });
  const some =
    effects.length < all.features
      ? `The top ${effects.length} of ${count(all.features)} columns`
      : 'Columns';
  return element(
    'div',
    element('p', scaleText(all, output, target)),
    element(
      'figure.summary',
      element('figcaption', `${some}, by mean absolute contribution`),
      element(
        'p.note',
        'A dot is a row. Its value: low ',
        element('span.ramp'),
        ' high, ○\u00a0missing.',
      ),
      strips(lines, range, { title: 'contribution', height: 36 }),
    ),
    charts(
      ...effects
        .flatMap(({ cells, ...effect }) => (cells.kind === 'free text' ? [] : { ...effect, cells }))
        .slice(0, EFFECT_CHARTS)
        .map(({ name, cells, contributions }) => effectChart(name, cells, contributions)),
    ),
  );
}

export function contributions(section: Section): Child {
  const { contributions: all, comparison } = section;
  if (!all?.outputs.length) return undefined;
  return panel(
    'What moves the predictions',
    element(
      'p.note',
      `${explainedText(section)} The ${count(all.rows)} rows drawn show what the model does, not what causes the target.`,
    ),
    byClass('Contributions to the class', all.outputs, (output) =>
      explained(all, output, comparison.target),
    ),
  );
}

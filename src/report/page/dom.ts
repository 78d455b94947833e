// Strings become text nodes here, so nothing from the data is ever parsed as HTML.
import * as Plot from '@observablehq/plot';
import { formatCount, formatPercent } from '../format';

export type Child = Node | string | undefined | false;
export const ACCENT = 'var(--accent)';
/** For a line to compare the data with. */
export const GUIDE = { strokeOpacity: 0.4, strokeWidth: 1, strokeDasharray: '4 3' };
/** style.css hides the rows after these. */
const FIRST_ROWS = 30;

/** `tag` may end in a class, as in `p.note`. */
export function element(tag: string, ...children: Child[]): HTMLElement {
  const [name, className] = tag.split('.');
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children.filter((child): child is Node | string => Boolean(child)));
  return node;
}

export { formatCount as count, formatPercent as percent };

/** For an axis: 1.2M in place of 1,200,000. */
export const compact = (value: number): string =>
  value.toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 6 });

export const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** Text in a table that may run over several lines. */
export const words = (...children: Child[]): HTMLElement => element('div.words', ...children);

export const row = (cells: Child[]): HTMLElement =>
  element('tr', ...cells.map((cell) => element('td', cell)));

/** Scrolls, by keyboard too, where it is too large. */
export function table(name: string, heads: Child[], rows: HTMLElement[]): HTMLElement {
  const head = element('thead', element('tr', ...heads.map((text) => element('th', text))));
  const box = element('div.scroll', element('table', head, element('tbody', ...rows)));
  return Object.assign(box, { tabIndex: 0, role: 'region', ariaLabel: name });
}

/** A table of records. A long one starts folded, and on a narrow screen each row becomes a card. */
export function records(name: string, heads: Child[], rows: HTMLElement[]): HTMLElement {
  const box = table(name, heads, rows);
  box.classList.add('records');
  for (const { children } of rows) {
    for (const [at, head] of heads.entries())
      children[at].setAttribute(
        'data-head',
        head instanceof Node ? `${head.textContent}` : head || '',
      );
  }
  if (rows.length <= FIRST_ROWS) return box;
  const unfold = element('button.unfold', `Show all ${formatCount(rows.length)} rows`);
  unfold.onclick = () => {
    unfold.remove();
    box.focus({ preventScroll: true });
  };
  box.append(unfold);
  return box;
}

/** Draws one class at a time, with a menu where there are several. */
export function byClass<Item extends { label: unknown }>(
  prompt: string,
  items: Item[],
  draw: (item: Item) => HTMLElement,
): HTMLElement {
  const drawn = element('div', draw(items[0]));
  if (items.length === 1) return drawn;
  const menu = document.createElement('select');
  menu.append(...items.map(({ label }) => element('option', String(label))));
  menu.onchange = () => drawn.replaceChildren(draw(items[menu.selectedIndex]));
  return element('div', element('label', `${prompt} `, menu), drawn);
}

export function bar(value: number, from: number, to: number): HTMLElement {
  const filled = element('div');
  const length = to - from || 1;
  filled.style.marginLeft = formatPercent((Math.min(0, value) - from) / length);
  filled.style.width = formatPercent(Math.abs(value) / length);
  return element('div.bar', filled);
}

export function chart(title: string, options: Plot.PlotOptions): HTMLElement {
  const size = { width: 340, height: 260, marginLeft: 52, marginBottom: 38, marginTop: 26 };
  const plot = Plot.plot({ ...size, grid: true, ariaLabel: title, ...options });
  return element('figure', element('figcaption', title), plot);
}

/** One entry of a legend. */
export function key(colour: string, text: string): HTMLElement {
  const mark = element('span', '■ ');
  mark.style.color = colour;
  return element('span.key', mark, text);
}

export const panel = (title: string, ...children: Child[]): HTMLElement =>
  element('section', element('h2', title), ...children);

export const charts = (...children: Child[]): HTMLElement => element('div.charts', ...children);

export function bins({ from, to, counts }: { from: number; to: number; counts: number[] }) {
  const width = (to - from || 1) / counts.length;
  const data = counts.map((y, i) => ({ x1: from + i * width, x2: from + (i + 1) * width, y }));
  return Plot.rectY(data, { x1: 'x1', x2: 'x2', y: 'y', fill: ACCENT, insetRight: 0.5 });
}

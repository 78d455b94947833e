import { printable } from '../core/text/show';
import { terminalWidth, textWidth, wrap } from './width';

export interface TextColumn {
  title: string;
  cells: string[];
  align?: 'left' | 'right';
  /** Left out, the last first, where wrapping cannot make the table fit. */
  optional?: boolean;
  /** Never wrapped, like a column that is aligned right. */
  whole?: boolean;
  /** What does not fit its cell goes on beneath the columns to its right, which must be whole. */
  runsOn?: boolean;
}

const SEPARATOR = '  ';
const MIN_WRAPPED_WIDTH = 24;

const widest = (texts: string[]): number =>
  texts.reduce((most, text) => Math.max(most, textWidth(text)), 0);

/** Narrows the widest columns of text until the table fits or none can give more. */
function fit(columns: TextColumn[], limit: number): { widths: number[]; fits: boolean } {
  const widths = columns.map(({ title, cells }) => Math.min(limit, widest([title, ...cells])));
  const wraps = columns.map(({ align, whole }) => align !== 'right' && !whole);
  let excess =
    widths.reduce((sum, width) => sum + width + SEPARATOR.length, -SEPARATOR.length) - limit;
  for (; excess > 0; excess--) {
    const room = widths.map((width, at) => (wraps[at] ? width : 0));
    const most = Math.max(...room);
    if (most <= MIN_WRAPPED_WIDTH) break;
    widths[room.indexOf(most)]--;
  }
  return { widths, fits: excess <= 0 };
}

/** As many columns as fit, and then the others in a table below, with the first column again. */
function inBlocks(columns: TextColumn[], limit: number): string[] {
  let count = 2;
  while (fit(columns.slice(0, count + 1), limit).fits) count++;
  const rest = [columns[0], ...columns.slice(count)];
  return [...layOut(columns.slice(0, count), limit), '', ...layOut(rest, limit)];
}

function layOut(columns: TextColumn[], limit: number): string[] {
  const { widths, fits } = fit(columns, limit);
  const spare = columns.map(({ optional }) => optional).lastIndexOf(true);
  if (!fits && spare >= 0) {
    const kept = columns.filter((_, at) => at !== spare);
    return layOut(kept, limit);
  }
  if (!fits && columns.length > 2) return inBlocks(columns, limit);
  const wrapped = columns.map(({ title, cells, runsOn }, at) => {
    const toTheLeft = widths.slice(0, at).reduce((sum, each) => sum + each + SEPARATOR.length, 0);
    return [title, ...cells].map((text) => {
      const [first, ...rest] = wrap(text, widths[at]);
      if (!runsOn || rest.length === 0) return [first, ...rest];
      return [first, ...wrap(text.slice(first.length).trim(), limit - toTheLeft)];
    });
  });
  const used = wrapped.map((column, at) =>
    widest(column.flatMap((lines) => (columns[at].runsOn ? lines.slice(0, 1) : lines))),
  );
  const pad = (text: string, at: number): string => {
    const space = ' '.repeat(Math.max(0, used[at] - textWidth(text)));
    return columns[at].align === 'right' ? space + text : text + space;
  };
  return wrapped[0].flatMap((_, row) =>
    Array.from({ length: Math.max(...wrapped.map((column) => column[row].length)) }, (_, line) =>
      wrapped
        .map((column, at) => pad(column[row][line] ?? '', at))
        .join(SEPARATOR)
        .trimEnd(),
    ),
  );
}

/** The lines of a table, its titles first. A row takes several where a cell is wrapped. */
export function textTable(columns: TextColumn[], limit = terminalWidth()): string[] {
  const safe = columns.map((column) => ({
    ...column,
    title: printable(column.title),
    cells: column.cells.map(printable),
  }));
  return layOut(safe, limit);
}

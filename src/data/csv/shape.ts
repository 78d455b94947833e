// The shape of a table, as its first rows show it. A workbook's sheet follows the same rules.
import { ValueReader } from '../cells';
import { distinctNames, type Selection, selectColumns } from '../columns';
import { type BatchOptions, givenReading } from '../options';
import { DecimalMarks, type SampleRow } from './native';
import { areNumbered, countTitles, filledWidth, isHeader, lacksRowName } from './rows';
import { columnTraits, type Traits } from './traits';

export const SAMPLE_ROWS = 200;

export interface Shape {
  /** The first row after any titles. */
  top: SampleRow;
  hasHeader: boolean;
  /** The line after any titles and header. Empty rows may follow. */
  bodyLine: number;
  names: string[];
  /** Whether the first column only numbers the rows. */
  hasIndex: boolean;
  /** Whether empty cells may follow the last column. */
  padded: boolean;
  traits: Traits[];
  /** The first rows under the header. */
  firstRows: SampleRow[];
}

/** Columns at the end with no name, no cell and no type are left out, down to `leastWidth`. */
export function shapeOf(rows: SampleRow[], options: BatchOptions, leastWidth = 0): Shape {
  const isRowNamed = rows.length > 0 && lacksRowName(rows[0], rows.slice(1));
  const titles = options.skipLines === undefined && !isRowNamed ? countTitles(rows) : 0;
  const [first = { line: 1, cells: [], readings: '', quoted: '' }, ...rest] = rows.slice(titles);
  const top =
    options.header !== false && lacksRowName(first, rest)
      ? { ...first, cells: ['', ...first.cells], readings: DecimalMarks.none + first.readings }
      : first;
  const markers = new ValueReader('boolean', options);
  const isMissing = (cell: string): boolean => markers.isMissing(cell);
  const filledIn = (some: SampleRow[]): SampleRow[][] =>
    top.cells.map((_, index) => some.filter(({ cells }) => !isMissing(cells[index] ?? '')));
  const below = filledIn(rest);
  const hasHeader = rows.length > 0 && (options.header ?? isHeader(top, below, isMissing));
  const filled = Math.max(leastWidth, ...[top, ...rest].map(filledWidth));
  let width = top.cells.length;
  while (width > filled && !Object.hasOwn(options.types ?? {}, `column${width}`)) width--;
  const isPadded = ({ cells }: SampleRow): boolean => cells.length > width;
  const names = distinctNames(top.cells.slice(0, width).map((cell) => (hasHeader ? cell : '')));
  const body = (hasHeader ? below : filledIn([top, ...rest])).slice(0, width);
  return {
    top,
    hasHeader,
    bodyLine: (hasHeader ? top.line : (rows[titles - 1]?.line ?? 0)) + 1,
    names,
    hasIndex: hasHeader && width > 1 && /^(|Unnamed: 0)$/.test(top.cells[0]) && areNumbered(rest),
    padded: isPadded(top) || (rest.length > 1 && rest.every(isPadded)),
    traits: columnTraits(
      body,
      options,
      names.map((name) => givenReading(name, options)),
    ),
    firstRows: rest,
  };
}

/** The columns to read. Row numbers are among them only when asked for. */
export function wantedColumns({ names, hasIndex }: Shape, options: BatchOptions): Selection[] {
  const skipsIndex = hasIndex && !options.columns;
  return selectColumns(names, options).filter(
    ({ index, type }) => index > 0 || type || !skipsIndex,
  );
}

// One CSV dialect for all the parts of a folder, since a part alone may show too little of it.
import { FoldraceError, type Warning } from '../../core/errors';
import { show, showList } from '../../core/text/show';
import { Mark, parseDate, parseNumber } from '../cells';
import type { Dialect } from '../csv/dialect';
import type { Traits } from '../csv/traits';
import type { CellFormat, DateOrder } from '../frame';
import { type BatchOptions, givenReading } from '../options';
import { withFile } from './file';

/** What the options left open and the parts settle. Plain data. */
export type FolderDialect = Pick<BatchOptions, 'separator' | 'escape' | 'header' | 'readings'>;

export interface CsvPart {
  path: string;
  dialect: Dialect;
}

const YEAR_LAST = /^\d\d?[-/.]\d\d?[-/.]\d/;

const distinct = <Value>(values: Value[]): Value[] => [...new Set(values)];

const doubt = (message: string): Warning => ({ code: 'FOLDER_DIALECT', message });

/** The caller's own readings, which are a model's, win. */
export function inDialect(options: BatchOptions, dialect: FolderDialect = {}): BatchOptions {
  if (!dialect.readings) return { ...options, ...dialect };
  const open = Object.entries(dialect.readings).filter(([name]) => !givenReading(name, options));
  return { ...options, ...dialect, readings: { ...Object.fromEntries(open), ...options.readings } };
}

/** Names above numbers or dates, which no row of data would be. */
function hasClearHeader({ dialect: { hasHeader, names, traits } }: CsvPart): boolean {
  const namesValues = ({ wordy, mayBeDatesOrBooleans }: Traits, at: number): boolean =>
    wordy === mayBeDatesOrBooleans && parseNumber(names[at]) === undefined;
  return hasHeader && traits.some(namesValues);
}

/** Parts that each show a separator of their own beyond doubt keep it. */
function commonSeparator(parts: CsvPart[]): string | undefined {
  const split = parts.filter(({ dialect }) => dialect.names.length > 1);
  const clear = distinct(split.filter(hasClearHeader).map(({ dialect }) => dialect.separator));
  if (clear.length > 0) return clear.length === 1 ? clear[0] : undefined;
  // A comma is the likeliest to stand within a cell, and a space is taken only on good evidence.
  const seen = (split.length > 0 ? split : parts).map(({ dialect }) => dialect.separator);
  const count = (separator: string): number =>
    seen.filter((other) => other === separator).length + (separator === ',' ? 0 : 0.5);
  return distinct(seen).sort((a, b) => count(b) - count(a))[0];
}

function commonEscape(parts: CsvPart[], warnings: Warning[]): FolderDialect['escape'] {
  const clear = parts.flatMap(({ dialect }) => (dialect.isEscapeGuessed ? [] : [dialect.escape]));
  if (clear.includes('\\')) return '\\';
  if (clear.includes('"')) return '"';
  const guessed = parts.find(({ dialect }) => dialect.isEscapeGuessed);
  if (!guessed) return undefined;
  warnings.push(
    doubt(
      `${guessed.path} doubles its backslashes within quotes, as Spark does, so in every part two ` +
        'are read as one. To keep both, set the `escape` option to a double quote.',
    ),
  );
  return '\\';
}

/** `tops` are the parts' first rows. Headers repeat, though columns may move or be added. */
function commonHeader(parts: CsvPart[], tops: string[][], warnings: Warning[]): boolean {
  const widest = new Set(tops.reduce((most, top) => (top.length > most.length ? top : most)));
  if (tops.every((top) => top.every((cell) => widest.has(cell)))) return true;
  const bare = parts.find(({ dialect }) => !dialect.hasHeader);
  const clear = parts.find(hasClearHeader);
  if (clear && bare) {
    throw new FoldraceError(
      'INVALID_DATA',
      `${clear.path} has a header, but ${bare.path} seems to have none. Give every part the ` +
        'header, or set the `header` option if one was misjudged.',
    );
  }
  if (bare) return false;
  if (clear || tops.some((top) => top.length !== widest.size)) return true;
  const other = tops.findIndex((top) => top.some((cell) => !widest.has(cell)));
  warnings.push(
    doubt(
      `The parts begin with different rows, such as ${showList(tops[other])} in ` +
        `${parts[other].path}, so they are read as having no header. Set the \`header\` option ` +
        'to say which is right.',
    ),
  );
  return false;
}

/** Reads on until a date shows its order, or the column shows that it needs none. */
async function dateOrders(
  parts: CsvPart[],
  names: string[],
  options: BatchOptions,
): Promise<Map<string, DateOrder>> {
  const orders = new Map<string, DateOrder>();
  const open = new Set(names);
  for (const { path, dialect } of parts) {
    const columns = dialect.names.filter((name) => open.has(name));
    if (columns.length === 0) continue;
    const types = Object.fromEntries(columns.map((name) => [name, 'text' as const]));
    const asText = { ...options, ignore: undefined, verbatim: undefined, columns, types };
    await withFile(path, options, async (table) => {
      for await (const batch of table.batches({ ...asText, keepEmptyRows: true })) {
        for (const column of batch.columns) {
          if (column.type !== 'text' || !open.has(column.name)) continue;
          const cells = column.levels.filter((cell) => YEAR_LAST.test(cell));
          const fits = (cell: string, order: DateOrder) => parseDate(cell, order) !== undefined;
          const proof = cells.find((cell) => fits(cell, 'dmy') !== fits(cell, 'mdy'));
          if (proof) orders.set(column.name, fits(proof, 'dmy') ? 'dmy' : 'mdy');
          const needsNone = cells.length === 0 && column.levels.some((c) => /\d|^(tr|fa)/i.test(c));
          if (proof || needsNone) open.delete(column.name);
        }
        if (!columns.some((name) => open.has(name))) return;
      }
    });
  }
  return orders;
}

/** For the columns that the parts would not all read alike. */
async function commonReadings(
  parts: CsvPart[],
  options: BatchOptions,
  warnings: Warning[],
): Promise<Record<string, CellFormat>> {
  const columns = new Map<string, Traits[]>();
  for (const { dialect } of parts) {
    for (const [at, name] of dialect.names.entries()) {
      if (!columns.has(name)) columns.set(name, []);
      columns.get(name)?.push(dialect.traits[at]);
    }
  }
  const mayBeDates = [...columns].filter(([, all]) =>
    all.some(({ given, wordy, mayBeDatesOrBooleans }) => !given && wordy && mayBeDatesOrBooleans),
  );
  const undecided = options.dateOrder ? [] : mayBeDates.map(([name]) => name);
  const orders = await dateOrders(parts, undecided, options);
  const readings: [string, CellFormat][] = [];
  for (const [name, all] of columns) {
    if (all[0].given) continue;
    const marks = distinct(all.filter(({ wordy }) => !wordy).map(({ mark }) => mark));
    const hasPoint = marks.includes(Mark.point);
    const hasComma = marks.includes(Mark.comma) || (!hasPoint && marks.includes(Mark.likelyComma));
    if (all.some(({ wordy }) => wordy)) {
      // Whether NA is a code or a missing value is settled by all parts too.
      const differ = distinct(all.map(({ missingInText }) => !missingInText)).length > 1;
      if (differ || orders.has(name)) readings.push([name, { dateOrder: orders.get(name) }]);
    } else if (hasPoint && hasComma) {
      warnings.push(
        doubt(
          `Column ${show(name)} has decimal points in some parts and decimal commas in others, ` +
            'so each part is read by its own mark. Check values such as 1.250.',
        ),
      );
    } else if (marks.length > 1) readings.push([name, { decimal: hasComma ? ',' : '.' }]);
  }
  return Object.fromEntries(readings);
}

/** `guessed` holds what each part seems to be alone. Gives each part's names under the dialect. */
export async function settleDialect(
  guessed: CsvPart[],
  options: BatchOptions,
): Promise<{ dialect: FolderDialect; warnings: Warning[]; names: string[][] }> {
  const warnings: Warning[] = [];
  const dialect: FolderDialect = {};
  /** Looks again only at the parts that guessed otherwise. */
  async function under(parts: CsvPart[], fixed: FolderDialect): Promise<CsvPart[]> {
    const given = { ...options, ...fixed };
    const again: CsvPart[] = [];
    for (const { path, dialect: own } of parts) {
      const {
        separator = own.separator,
        escape: mark = own.escape,
        header = own.hasHeader,
      } = fixed;
      const agrees = separator === own.separator && mark === own.escape && header === own.hasHeader;
      const found = agrees ? own : await withFile(path, given, async (t) => t.csvDialect?.(given));
      again.push({ path, dialect: found ?? own });
    }
    return again;
  }

  const separator = options.separator ?? commonSeparator(guessed);
  const mark = options.escape ?? commonEscape(guessed, warnings);
  if (separator) dialect.separator = separator;
  if (mark) dialect.escape = mark;
  let parts = await under(guessed, dialect);
  if (options.header === undefined && parts.some((part) => part.dialect.hasHeader)) {
    const headed = await under(parts, { ...dialect, header: true });
    const tops = headed.map((part) => part.dialect.names);
    dialect.header = commonHeader(parts, tops, warnings);
    parts = dialect.header ? headed : await under(parts, dialect);
  }
  const readings = await commonReadings(parts, { ...options, ...dialect }, warnings);
  if (Object.keys(readings).length > 0) dialect.readings = readings;
  return { dialect, warnings, names: parts.map((part) => part.dialect.names) };
}

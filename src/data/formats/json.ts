// JSON and JSON Lines. A first pass finds the columns and their types, a second builds them.
import { FoldraceError } from '../../core/errors';
import { countCodes } from '../../core/native/columns';
import { show } from '../../core/text/show';
import { inTurns, mapInOrder } from '../../core/turns';
import type { ByteSource } from '../bytes/source';
import {
  areStrays,
  isCell,
  MISSING,
  MISSING_IN_TEXT,
  misfitMessage,
  parseNumber,
  parseTrueOrFalse,
  splitCells,
  utcOffset,
  ValueReader,
} from '../cells';
import { distinctNames, type Selection, selectColumns } from '../columns';
import { spellNumber, textColumn, withReading } from '../convert';
import type { Batch, Column } from '../frame';
import { type BatchOptions, type ColumnType, readingFor } from '../options';
import { concatFrames } from './concat';
import { type Block, jsonBlocks, jsonError, nameOfKey } from './json-blocks';
import { type TableFile, withoutEmpty } from './table-file';

/** A `zoned` date has an offset from UTC. */
type TypeCounts = Record<ColumnType | 'zoned', number>;

/** A string means what it would as a quoted cell of a CSV file. */
async function countTypes(
  counts: TypeCounts,
  block: Block,
  key: string,
  options: BatchOptions,
): Promise<void> {
  const reading = readingFor(nameOfKey(key), options);
  const { missing = MISSING, decimal } = reading;
  const [numbers, dates] = [new ValueReader('number', reading), new ValueReader('date', reading)];
  const meaningOf = (cell: string): keyof TypeCounts => {
    if ((decimal ? numbers.one(cell) : parseNumber(cell)) !== undefined) return 'number';
    if (dates.one(cell) !== undefined) return utcOffset(cell) !== 0 ? 'zoned' : 'date';
    return parseTrueOrFalse(cell) === undefined ? 'text' : 'boolean';
  };
  const cells = block.cells(key);
  const at = (row: number): unknown => (isCell(cells[row]) ? cells[row] : null);
  const { codes, levels, kinds } = await splitCells({ rows: block.rows, at }, options);
  counts.number += kinds[0];
  counts.boolean += kinds[1];
  const rows = countCodes(codes, levels.length);
  await inTurns(levels.length, options.signal, (begin, end) => {
    for (let code = begin; code < end; code++)
      if (levels[code] && !missing.includes(levels[code]))
        counts[meaningOf(levels[code])] += rows[code];
  });
}

/** Numbers with stray words stay numbers, so that building the column reports the first. */
function typeOf({ number, boolean, date, zoned, text }: TypeCounts, keepText = false): ColumnType {
  const others = boolean + date + zoned + text;
  if (others === 0 || (!keepText && areStrays(others, number))) return 'number';
  if (number + others === boolean) return 'boolean';
  return number + others === date + (keepText ? 0 : zoned) ? 'date' : 'text';
}

async function buildColumn(
  source: ByteSource,
  block: Block,
  [key, counts]: [string, TypeCounts],
  { name, type: declared }: Selection,
  options: BatchOptions,
): Promise<Column> {
  const reading = readingFor(name, options);
  const type = declared ?? typeOf(counts, options.keepText);
  const markers = reading.missing ?? (type !== 'text' ? MISSING : MISSING_IN_TEXT);
  const cells = block.cells(key);
  const misfit = (row: number): Error =>
    jsonError(source, block.place(row), misfitMessage(name, type, cells[row], reading));
  const at = (row: number): unknown => {
    const cell = cells[row];
    if (typeof cell === 'string') return cell === '' || markers.includes(cell) ? null : cell;
    if (typeof cell === 'boolean' && type === 'number' && !declared) throw misfit(row);
    if (isCell(cell)) return cell;
    const fault =
      `expected a plain value in column ${show(name)}, found ${Array.isArray(cell) ? 'an array' : 'an object'}. ` +
      'Flatten the column, or leave it out with the `ignore` option.';
    throw jsonError(source, block.place(row), fault);
  };
  if (type === 'text') {
    const textAt = (row: number): string | undefined => {
      const cell = at(row);
      if (typeof cell !== 'number') return cell?.toString();
      return markers.includes(String(cell)) ? undefined : spellNumber(cell, reading);
    };
    return withReading(await textColumn(name, block.rows, textAt, options), reading);
  }
  const reader = new ValueReader(type, reading);
  const { values, hadNumbers } = await reader.all({ rows: block.rows, at }, options, misfit);
  return withReading({ name, type, values }, reading, hadNumbers);
}

export async function jsonTable(
  source: ByteSource,
  format: 'json' | 'jsonl',
  signal?: AbortSignal,
): Promise<TableFile> {
  const blocks = await jsonBlocks(source, format, signal);
  /** The counts by key, for each list of the markers of a missing value. */
  const surveys = new Map<string, Map<string, TypeCounts>>();

  async function survey(options: BatchOptions) {
    const bearing = JSON.stringify([options.missing]);
    const found = surveys.get(bearing) ?? new Map<string, TypeCounts>();
    for await (const block of surveys.has(bearing) ? [] : blocks()) {
      for (const key of block.keys) {
        const counts = found.get(key) ?? { number: 0, boolean: 0, date: 0, zoned: 0, text: 0 };
        found.set(key, counts);
        await countTypes(counts, block, key, options);
      }
    }
    if (found.size === 0) throw new FoldraceError('PARSE_ERROR', `${source.name} is empty.`);
    surveys.set(bearing, found);
    return { fields: [...found], names: distinctNames([...found.keys()].map(nameOfKey)) };
  }

  async function* batches(options: BatchOptions): AsyncGenerator<Batch> {
    const { fields, names } = await survey(options);
    const selected = selectColumns(names, options);
    const spelt = selectColumns(names, { columns: options.verbatim ?? [] });
    const asSpelt = { missing: [], signal: options.signal };
    for await (const block of blocks()) {
      const build = (column: Selection, own: BatchOptions): Promise<Column> =>
        buildColumn(source, block, fields[column.index], column, own);
      yield {
        rows: block.rows,
        columns: await mapInOrder(selected, (column) => build(column, options)),
        verbatim: await mapInOrder(spelt, (column) => build({ ...column, type: 'text' }, asSpelt)),
      };
    }
  }

  return {
    names: async (options) => (await survey(options)).names,
    batches: (options) => withoutEmpty(batches(options)),
    async read(options) {
      const all: Batch[] = [];
      for await (const batch of withoutEmpty(batches(options))) all.push(batch);
      return concatFrames(all, options);
    },
  };
}

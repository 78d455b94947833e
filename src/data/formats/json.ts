// JSON and JSON Lines. A first pass finds the columns and their types, a second builds them.
import { FoldraceError } from '../../core/errors';
import { show } from '../../core/text/show';
import { takeBreak } from '../../core/turns';
import type { ByteSource } from '../bytes/source';
import {
  areStrays,
  MISSING,
  MISSING_IN_TEXT,
  misfitMessage,
  parseNumber,
  parseTrueOrFalse,
  utcOffset,
  ValueReader,
} from '../cells';
import { distinctNames, type Selection, selectColumns } from '../columns';
import { spellNumber, textColumn, withReading } from '../convert';
import type { Batch, CellFormat, Column } from '../frame';
import { type BatchOptions, type ColumnType, type ReadOptions, readingFor } from '../options';
import { concatFrames } from './concat';
import {
  type Block,
  documentBlock,
  holdsLines,
  jsonError,
  lineBlocks,
  nameOfKey,
} from './json-blocks';
import type { TableFile } from './table-file';

type TypeCounts = Record<ColumnType | 'missing', number>;

interface Survey {
  keys: string[];
  names: string[];
  types: ColumnType[];
}

/** A string means what it would as a quoted cell of a CSV file. */
function meanings(reading: CellFormat, keepText = false): (cell: unknown) => keyof TypeCounts {
  const { missing = MISSING, decimal } = reading;
  const [numbers, dates] = [new ValueReader('number', reading), new ValueReader('date', reading)];
  return (cell) => {
    if (typeof cell === 'number') return 'number';
    if (typeof cell === 'boolean') return 'boolean';
    if (typeof cell !== 'string' || cell === '' || missing.includes(cell)) return 'missing';
    if ((decimal ? numbers.one(cell) : parseNumber(cell)) !== undefined) return 'number';
    if (dates.one(cell) !== undefined) return keepText && utcOffset(cell) !== 0 ? 'text' : 'date';
    return parseTrueOrFalse(cell) === undefined ? 'text' : 'boolean';
  };
}

/** Numbers with stray words stay numbers, so that building the column reports the first. */
function typeOf({ number, boolean, date, text }: TypeCounts, keepText = false): ColumnType {
  const others = boolean + date + text;
  if (others === 0 || (!keepText && areStrays(others, number))) return 'number';
  if (number + others === boolean) return 'boolean';
  return number + others === date ? 'date' : 'text';
}

class JsonTable {
  /** By the options that bear on the types. */
  private readonly surveys = new Map<string, Promise<Survey>>();

  constructor(
    private readonly source: ByteSource,
    private readonly blocks: () => AsyncIterable<Block> | Iterable<Block>,
  ) {}

  private async takeSurvey(options: BatchOptions): Promise<Survey> {
    const countsByKey = new Map<string, TypeCounts>();
    for await (const block of this.blocks()) {
      for (const key of block.keys) {
        await takeBreak(options.signal, block.rows);
        const counts = countsByKey.get(key) ?? {
          number: 0,
          boolean: 0,
          date: 0,
          text: 0,
          missing: 0,
        };
        countsByKey.set(key, counts);
        const meaningOf = meanings(readingFor(nameOfKey(key), options), options.keepText);
        for (const cell of block.cells(key)) counts[meaningOf(cell)]++;
      }
    }
    if (countsByKey.size === 0)
      throw new FoldraceError('PARSE_ERROR', `${this.source.name} is empty.`);
    const keys = [...countsByKey.keys()];
    return {
      keys,
      names: distinctNames(keys.map(nameOfKey)),
      types: [...countsByKey.values()].map((counts) => typeOf(counts, options.keepText)),
    };
  }

  surveyed(options: BatchOptions): Promise<Survey> {
    const key = JSON.stringify([options.keepText, options.missing]);
    const survey = this.surveys.get(key) ?? this.takeSurvey(options);
    this.surveys.set(key, survey);
    return survey;
  }

  private async column(
    block: Block,
    { keys, types }: Survey,
    { index, name, type: declared }: Selection,
    options: ReadOptions,
  ): Promise<Column> {
    const reading = readingFor(name, options);
    const type = declared ?? types[index];
    const markers = reading.missing ?? (type !== 'text' ? MISSING : MISSING_IN_TEXT);
    const cells = block.cells(keys[index]);
    const cellAt = (row: number): unknown => {
      const cell = cells[row];
      if (typeof cell === 'string') return cell === '' || markers.includes(cell) ? null : cell;
      if (cell === null || typeof cell !== 'object') return cell;
      const fault =
        `expected a plain value in column ${show(name)}, found ${Array.isArray(cell) ? 'an array' : 'an object'}. ` +
        'Flatten the column, or leave it out with the `ignore` option.';
      throw jsonError(this.source, block.place(row), fault);
    };
    if (type === 'text') {
      const textAt = (row: number): string | undefined => {
        const cell = cellAt(row);
        if (typeof cell !== 'number') return cell?.toString();
        return markers.includes(String(cell)) ? undefined : spellNumber(cell, reading);
      };
      return withReading(await textColumn(name, block.rows, textAt, options), reading);
    }
    const misfit = (row: number): Error =>
      jsonError(this.source, block.place(row), misfitMessage(name, type, cellAt(row), reading));
    const at = (row: number): unknown => {
      if (!declared && type === 'number' && typeof cells[row] === 'boolean') throw misfit(row);
      return cellAt(row);
    };
    const reader = new ValueReader(type, reading);
    const { values, hadNumbers } = await reader.all({ rows: block.rows, at }, options, misfit);
    return withReading({ name, type, values }, reading, hadNumbers);
  }

  async *batches(options: BatchOptions): AsyncGenerator<Batch> {
    const survey = await this.surveyed(options);
    const selected = selectColumns(survey.names, options);
    const spelt = selectColumns(survey.names, { columns: options.verbatim ?? [] });
    let total = 0;
    let empty: Batch | undefined;
    for await (const block of this.blocks()) {
      const batch: Batch = { rows: block.rows, columns: [], verbatim: [] };
      for (const column of selected) {
        batch.columns.push(await this.column(block, survey, column, options));
      }
      for (const column of spelt) {
        batch.verbatim.push(
          await this.column(
            block,
            survey,
            { ...column, type: 'text' },
            { missing: [], signal: options.signal },
          ),
        );
      }
      total += batch.rows;
      if (batch.rows > 0) yield batch;
      else empty = batch;
    }
    if (total === 0 && empty) yield empty;
  }
}

export async function jsonTable(source: ByteSource, format: 'json' | 'jsonl'): Promise<TableFile> {
  const document =
    format === 'jsonl' || (await holdsLines(source)) ? undefined : await documentBlock(source);
  const table = new JsonTable(source, () => (document ? [document] : lineBlocks(source)));
  return {
    names: async (options) => (await table.surveyed(options)).names,
    batches: (options) => table.batches(options),
    async read(options) {
      const batches: Batch[] = [];
      for await (const batch of table.batches(options)) batches.push(batch);
      return concatFrames(batches, options);
    },
  };
}

// Class labels and group ids are names. They stay text where reading them as numbers would rewrite
// one (01, or 19 digits) or merge two (1.1 and 1.10).

import { stat } from 'node:fs/promises';
import { FoldraceError } from '../core/errors';
import { expandLevels } from './convert';
import { withTable } from './formats';
import { formatByExtension } from './formats/detect';
import type { TableFile } from './formats/table-file';
import type { Column, Frame, NumericColumn, TextColumn } from './frame';
import { type Data, loadFrame } from './load';
import { checkReadOptions, type ReadOptions } from './options';
import { Pacer } from './pace';
import { detectTask, MAX_DETECTED_CLASSES, type Task } from './task';

/** The columns whose values may be names. */
export interface Identities {
  /** It holds names unless the task is regression. */
  target?: string;
  task?: Task;
  /** The only task that the chosen models can do, if there is one. */
  implied?: Task;
  groups?: readonly string[];
}

const PLAIN_INTEGER = /^(0|-?[1-9]\d{0,14})$/;
const MONTH = /^\d{4}-\d\d?$/;

/** Whether digits may have been lost on the way to this number. */
function isLong(value: number): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Number.isFinite(value);
}

/** A plain loop, as a typed array's `some` is much slower. */
function anyIsLong(values: ArrayLike<number>): boolean {
  for (let row = 0; row < values.length; row++) if (isLong(values[row])) return true;
  return false;
}

/** Whether numbers cannot stand for these cells. 1.0 is how pandas writes 1, so it is no rewrite. */
function areRewritten(cells: Iterable<[text: string, value: number]>): boolean {
  const spellings = new Map<number, string>();
  for (const [cell, value] of cells) {
    const text = cell.trim();
    if (isLong(value) || text.replace(/[.,]0+$/, '') !== String(value)) return true;
    if ((spellings.get(value) ?? text) !== text) return true;
    spellings.set(value, text);
  }
  return false;
}

/** `written`, missing where `read` is; and what each of its levels was read as. */
async function pairUp(
  read: NumericColumn,
  written: TextColumn,
  pacer: Pacer,
): Promise<[TextColumn, number[]]> {
  const levels: string[] = [];
  const values: number[] = [];
  const recoded = new Int32Array(written.levels.length).fill(-1);
  const codes = await pacer.fill(new Int32Array(read.values.length), (row) => {
    const code = written.codes[row];
    if (code < 0 || Number.isNaN(read.values[row])) return -1;
    if (recoded[code] < 0) {
      recoded[code] = levels.push(written.levels[code]) - 1;
      values.push(read.values[row]);
    }
    return recoded[code];
  });
  return [{ ...written, codes, levels }, values];
}

/** Whether the numbers that were `read` from some cells cannot stand for them as `written`. */
export async function holdsNames(read: Column, written: Column): Promise<boolean> {
  if (read.type !== 'number' || written.type !== 'text') return false;
  const [{ levels }, values] = await pairUp(read, written, new Pacer());
  return areRewritten(levels.map((level, code) => [level, values[code]]));
}

/** As columns are found elsewhere: by name, or else in another letter case. */
function placeOf(names: readonly string[], name: string): number {
  const exact = names.indexOf(name);
  return exact >= 0 ? exact : names.findIndex((each) => each.toLowerCase() === name.toLowerCase());
}

/** Whether the caller chose this column's type. */
export function isDeclared(types: ReadOptions['types'], name: string): boolean {
  return placeOf(Object.keys(types ?? {}), name) >= 0;
}

const asText = (names: string[]): ReadOptions['types'] =>
  Object.fromEntries(names.map((name) => [name, 'text']));

/** Data that can be read more than once. */
interface Source {
  read(options: ReadOptions): Promise<Frame>;
  /** Whether numbers are stored as numbers, and so have no spelling. */
  isTyped: boolean;
  /** Of a CSV file, whose first batch costs little. */
  batches?: TableFile['batches'];
}

class IdentityReader {
  private readonly pacer: Pacer;

  constructor(
    private readonly source: Source,
    private readonly options: ReadOptions,
    private readonly identities: Identities,
  ) {
    this.pacer = new Pacer(options.signal);
  }

  /**
   * The columns of a CSV file that begin with plain integers. Read as text, they show their
   * spelling and give their numbers in one pass.
   */
  private async likelyPlain(names: string[]): Promise<string[]> {
    const head = { ...this.options, columns: names, ignore: undefined, types: asText(names) };
    const isLikely = ({ name, levels }: TextColumn): boolean =>
      levels.length > 0 &&
      (!this.isTarget(name) || levels.length <= MAX_DETECTED_CLASSES) &&
      levels.every((level) => PLAIN_INTEGER.test(level));
    try {
      for await (const { columns } of this.source.batches?.(head) ?? [])
        return (columns as TextColumn[]).filter(isLikely).map(({ name }) => name);
    } catch {
      // The whole read meets the same fault, and knows better what to say of it.
    }
    return [];
  }

  private isTarget(name: string): boolean {
    return name.toLowerCase() === this.identities.target?.toLowerCase();
  }

  private async readAgain(
    name: string,
    rows: number,
    types?: ReadOptions['types'],
  ): Promise<Column> {
    const { source, options } = this;
    const frame = await source.read({ ...options, columns: [name], ignore: undefined, types });
    if (frame.rows === rows) return frame.columns[0];
    throw new FoldraceError('IO_ERROR', 'The data changed while it was read.');
  }

  /** Whether only the cells as written can tell what the column holds. */
  private isInDoubt(column: NumericColumn): boolean {
    const { name, type, values } = column;
    const { task, implied } = this.identities;
    const { isTyped } = this.source;
    if (type === 'boolean') return false;
    if (type === 'date') {
      if (isTyped) return false;
      if (this.isTarget(name) && (task ?? implied)) return (task ?? implied) === 'classification';
      return values.every((value) => Number.isNaN(value) || new Date(value).getUTCDate() === 1);
    }
    if (isTyped && !anyIsLong(values)) return false;
    return !this.isTarget(name) || (task ?? detectTask(column, implied)) === 'classification';
  }

  private async settle(first: Column, rows: number, isReadAsText: boolean): Promise<Column> {
    const { name } = first;
    const text = isReadAsText ? (first as TextColumn) : undefined;
    if (text?.levels.every((level) => PLAIN_INTEGER.test(level))) {
      const values = Float64Array.from(text.levels, Number);
      const { reading } = text;
      return { ...(await expandLevels(text, 'number', values, this.pacer)), reading };
    }
    const read = text ? await this.readAgain(name, rows) : first;
    if (read.type === 'text' || !this.isInDoubt(read)) return read;
    const cells = text ?? ((await this.readAgain(name, rows, asText([name]))) as TextColumn);
    const [written, values] = await pairUp(read, cells, this.pacer);
    const { levels } = written;
    // A day is the same group however it is spelt, but a month would come back as its first day.
    const staysText =
      read.type === 'date'
        ? (this.isTarget(name) && this.identities.task === 'classification') ||
          levels.every((level) => MONTH.test(level))
        : areRewritten(levels.map((level, code) => [level, values[code]]));
    return staysText ? written : read;
  }

  async load(names: string[]): Promise<Frame> {
    const { source, options } = this;
    const plain = await this.likelyPlain(names);
    const types = { ...options.types, ...asText(plain) };
    const frame = await source.read({ ...options, types });
    const columns = [...frame.columns];
    const known = columns.map(({ name }) => name);
    for (const at of new Set(names.map((name) => placeOf(known, name)))) {
      if (at >= 0)
        columns[at] = await this.settle(columns[at], frame.rows, plain.includes(known[at]));
    }
    return { ...frame, columns };
  }
}

/** `loadFrame`, with labels and group ids as they were written. A type that the caller gave stands. */
export function loadWithIdentities(
  data: Data,
  options: ReadOptions,
  identities: Identities,
): Promise<Frame> {
  checkReadOptions(options);
  const { target, task, implied, groups = [] } = identities;
  const isQuantity = (task ?? implied) === 'regression';
  const names = [target, ...groups].filter(
    (name): name is string =>
      name !== undefined && !isDeclared(options.types, name) && !(isQuantity && name === target),
  );
  if (names.length === 0) return loadFrame(data, options);
  const load = (source: Source): Promise<Frame> =>
    new IdentityReader(source, options, identities).load(names);
  if (typeof data !== 'string') return load({ read: (own) => loadFrame(data, own), isTyped: true });
  const format = options.format ?? formatByExtension(data);
  // Opened once, since a pipe cannot be opened again.
  return withTable(data, options, async (table) => {
    // Whatever a folder is called, the names of its partitions are text.
    const isFolder = (await stat(data).catch(() => undefined))?.isDirectory();
    return load({
      read: table.read,
      isTyped: !isFolder && (format === 'parquet' || format === 'arrow'),
      batches: !isFolder && format === 'csv' ? table.batches : undefined,
    });
  });
}

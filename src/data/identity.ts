// Class labels and group ids are names. They stay text where reading them as numbers would rewrite
// one (01, or 19 digits) or merge two (1.1 and 1.10).

import { FoldraceError } from '../core/errors';
import { isDirectory } from '../core/files/stat';
import { distinct, gather, presentRows, scatter, summarize } from '../core/native/columns';
import { abortError } from '../core/native/job';
import { type DataFile, fileName, isDataFile } from './bytes/source';
import { textTypes } from './columns';
import { withTable } from './formats';
import { formatByExtension } from './formats/detect';
import type { TableFile } from './formats/table-file';
import type { Column, Frame, NumericColumn, TextColumn } from './frame';
import { type Data, readFrame, withDateDoubts } from './load';
import { type BatchOptions, checkReadOptions, type ReadOptions } from './options';
import { judgeText, type Role, retype, retypingWarnings } from './retype';
import { MAX_DETECTED_CLASSES, mayBeClasses, type Task } from './task';
import { surveyText } from './text-survey';

/** What the columns are for, which decides whether their values may be names. */
export interface ColumnRoles {
  /** It holds names unless the task is regression. */
  target?: string;
  task?: Task;
  /** The only task that the chosen models can do, if there is one. */
  implied?: Task;
  groups?: readonly string[];
  /** The columns that order the rows. */
  times?: readonly string[];
  /** Where one reading serves several targets. */
  otherTargets?: readonly TargetRole[];
}

type TargetRole = Pick<ColumnRoles, 'target' | 'task' | 'implied'>;

function targetNamed(name: string, roles: ColumnRoles): TargetRole | undefined {
  const all = [roles, ...(roles.otherTargets ?? [])];
  return all.find(({ target }) => target?.toLowerCase() === name.toLowerCase());
}

export function roleOf(name: string, roles: ColumnRoles): Role {
  const { groups, times } = roles;
  const isAmong = (names: readonly string[] = []): boolean => placeOf(names, name) >= 0;
  if (isAmong(groups)) return 'names';
  if (isAmong(times)) return 'quantity';
  const own = targetNamed(name, roles);
  if (!own) return 'feature';
  const known = own.task ?? own.implied;
  return known === 'classification' ? 'names' : known ? 'quantity' : 'target';
}

const PLAIN_INTEGER = /^(0|-?[1-9]\d{0,14})$/;
const MONTH = /^\d{4}-\d\d?$/;

/** Whether digits may have been lost on the way to this number. */
function isLong(value: number): boolean {
  return Math.abs(value) > Number.MAX_SAFE_INTEGER && Number.isFinite(value);
}

function anyIsLong(values: Float64Array): boolean {
  const { min, max } = summarize(values);
  // An infinity would hide the others.
  return max - min === Infinity ? values.some(isLong) : isLong(min) || isLong(max);
}

/** Whether numbers cannot stand for these cells. 1.0 is how pandas writes 1, so it is no rewrite. */
function areRewritten(cells: string[], values: Float64Array): boolean {
  const spellings = new Map<number, string>();
  for (const [at, cell] of cells.entries()) {
    const value = values[at];
    const text = cell.trim();
    if (isLong(value) || text.replace(/[.,]0+$/, '') !== String(value)) return true;
    if ((spellings.get(value) ?? text) !== text) return true;
    spellings.set(value, text);
  }
  return false;
}

/** `written`, missing where `read` is; and what each of its levels was read as. */
function pairUp(read: NumericColumn, written: TextColumn): [TextColumn, Float64Array] {
  const rows = presentRows([read.values], read.values.length);
  const codes = new Int32Array(read.values.length).fill(-1);
  const used = distinct(gather(written.codes, rows));
  scatter(codes, rows, used.codes);
  const coded = presentRows([codes], codes.length);
  const values = new Float64Array(used.values.length);
  scatter(values, gather(codes, coded), gather(read.values, coded));
  const levels = Array.from(used.values, (code) => written.levels[code]);
  return [{ ...written, codes, levels }, values];
}

/** Whether the numbers that were `read` from some cells cannot stand for them as `written`. */
export async function holdsNames(read: Column, written: Column): Promise<boolean> {
  if (read.type !== 'number' || written.type !== 'text') return false;
  const [{ levels }, values] = pairUp(read, written);
  return areRewritten(levels, values);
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

/** Data that can be read more than once. */
interface Source {
  read(options: BatchOptions): Promise<Frame>;
  /** Whether numbers are stored as numbers, and so have no spelling. */
  isTyped: boolean;
  /** Of a CSV file, whose first batch costs little. */
  batches?: TableFile['batches'];
}

class IdentityReader {
  constructor(
    private readonly source: Source,
    private readonly options: BatchOptions,
    private readonly roles: ColumnRoles,
  ) {}

  /**
   * The columns of a CSV file that begin with plain integers. Read as text, they show their
   * spelling and give their numbers in one pass.
   */
  private async likelyPlain(names: string[]): Promise<string[]> {
    if (names.length === 0) return [];
    const own = { columns: names, ignore: undefined, types: textTypes(names) };
    // Keeping every row spares a search of the whole file for totals.
    const head = { ...this.options, ...own, keepEmptyRows: true };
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
    return targetNamed(name, this.roles) !== undefined;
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
  private isInDoubt(column: NumericColumn, frame: Frame): boolean {
    const { name, type, values } = column;
    const { task, implied } = targetNamed(name, this.roles) ?? {};
    const { isTyped } = this.source;
    if (type === 'boolean') return false;
    if (type === 'date') {
      if (isTyped) return false;
      if (this.isTarget(name) && (task ?? implied)) return (task ?? implied) === 'classification';
      return values.every((value) => Number.isNaN(value) || new Date(value).getUTCDate() === 1);
    }
    if (isTyped && !anyIsLong(values)) return false;
    if (!this.isTarget(name)) return true;
    return task ? task === 'classification' : mayBeClasses(column, frame, implied);
  }

  private async settle(first: Column, frame: Frame, isReadAsText: boolean): Promise<Column> {
    const { rows } = frame;
    const { name } = first;
    const text = isReadAsText ? (first as TextColumn) : undefined;
    if (text?.levels.every((level) => PLAIN_INTEGER.test(level))) {
      const values = gather(Float64Array.from(text.levels, Number), text.codes);
      return { name, type: 'number', values, reading: text.reading };
    }
    const read = text ? await this.readAgain(name, rows) : first;
    if (read.type === 'text' || !this.isInDoubt(read, frame)) return read;
    const cells = text ?? ((await this.readAgain(name, rows, textTypes([name]))) as TextColumn);
    const [written, values] = pairUp(read, cells);
    const { levels } = written;
    // A day is the same group however it is spelt, but a month would come back as its first day.
    const staysText =
      read.type === 'date'
        ? targetNamed(name, this.roles)?.task === 'classification' ||
          levels.every((level) => MONTH.test(level))
        : areRewritten(levels, values);
    return staysText ? written : read;
  }

  async load(names: string[]): Promise<Frame> {
    const { source, options } = this;
    const plain = await this.likelyPlain(names);
    const types = { ...options.types, ...textTypes(plain) };
    const frame = await source.read({ ...options, types });
    const columns = [...frame.columns];
    const known = columns.map(({ name }) => name);
    for (const at of new Set(names.map((name) => placeOf(known, name)))) {
      if (at >= 0) columns[at] = await this.settle(columns[at], frame, plain.includes(known[at]));
    }
    return { ...frame, columns };
  }
}

/** Gives each column of text, unless the caller chose its type, the type that all its cells show. */
async function settleText(
  frame: Frame,
  read: Source['read'],
  options: ReadOptions,
  role: (name: string) => Role,
): Promise<Frame> {
  const columns = [...frame.columns];
  const warnings = [...(frame.warnings ?? [])];
  for (const [at, column] of columns.entries()) {
    const { name } = column;
    if (column.type !== 'text' || isDeclared(options.types, name)) continue;
    const survey = await surveyText(column, options, options);
    const { retyping, recheck } = judgeText(name, survey, role(name), options);
    if (recheck)
      await read({ ...options, columns: [name], ignore: undefined, missing: recheck.missing });
    if (retyping) columns[at] = await retype(column, retyping, options);
    warnings.push(...retypingWarnings(retyping));
  }
  return { ...frame, columns, ...(warnings.length > 0 && { warnings }) };
}

const storesTypes = (format?: string): boolean => format === 'parquet' || format === 'arrow';

/** A table for any use. Text stays as it is wherever another type would lose something. */
export function loadTable(path: DataFile, options: ReadOptions): Promise<Frame> {
  checkReadOptions(options);
  return withTable(path, options, async ({ read }: Pick<Source, 'read'>) => {
    const frame = await read({ ...options, keepText: true });
    if (storesTypes(options.format ?? formatByExtension(fileName(path))))
      return withDateDoubts(frame);
    return withDateDoubts(await settleText(frame, read, options, () => 'table'));
  });
}

/** `loadFrame`, with labels and group ids as they were written. A type that the caller gave stands. */
export function loadWithRoles(
  data: Data,
  options: ReadOptions,
  roles: ColumnRoles,
): Promise<Frame> {
  checkReadOptions(options);
  const { groups = [], otherTargets = [] } = roles;
  const labels = [roles, ...otherTargets].flatMap(({ target, task, implied }) =>
    target === undefined || (task ?? implied) === 'regression' ? [] : target,
  );
  const names = [...labels, ...groups].filter((name) => !isDeclared(options.types, name));
  const load = async (source: Source): Promise<Frame> => {
    const reader = new IdentityReader(source, { ...options, keepText: true }, roles);
    const role = (name: string): Role => roleOf(name, roles);
    return withDateDoubts(await settleText(await reader.load(names), source.read, options, role));
  };
  if (!isDataFile(data)) return load({ read: (own) => readFrame(data, own), isTyped: true });
  if (options.signal?.aborted) return Promise.reject(abortError(options.signal));
  const format = options.format ?? formatByExtension(fileName(data));
  // Opened once, since a pipe cannot be opened again.
  return withTable(data, options, async (table) => {
    // Whatever a folder is called, the names of its partitions are text.
    const isFolder = typeof data === 'string' && (await isDirectory(data));
    return load({
      read: table.read,
      isTyped: !isFolder && storesTypes(format),
      batches: !isFolder && format === 'csv' ? table.batches : undefined,
    });
  });
}

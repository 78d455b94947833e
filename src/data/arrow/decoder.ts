// Builds a column from Arrow's arrays or Parquet's pages. The engine reads the cells; what is left
// here is to spell each distinct value of a text column.

import { FoldraceError } from '../../core/errors';
import {
  type ArrowArray,
  CellKind,
  type CellLayout,
  type ColumnBuilder,
  finishColumn,
  openColumn,
  readArrowRows,
  setArrowDictionary,
} from '../../core/native/formats';
import { isUtf8 } from '../../core/platform/host';
import { show } from '../../core/text/show';
import { inTurns } from '../../core/turns';
import type { Column } from '../frame';
import type { ColumnType } from '../options';
import { exactText, floatText, MILLISECONDS_A_DAY } from './exact-text';
import type { StoredType } from './stored';

const ROWS_A_TURN = 1 << 14;
const JULIAN_DAY_OF_1970 = 2_440_588n;
const NANOSECONDS_A_DAY = 86_400_000_000_000n;

/** What a column's values mean, and how they are laid out. */
export interface StoredCells extends Pick<CellLayout, 'kind' | 'width'> {
  stored: StoredType;
  isUuid?: boolean;
}

export function unusable(name: string, found: string): FoldraceError {
  return new FoldraceError(
    'INVALID_DATA',
    `Column ${show(name)} holds ${found}; expected numbers, text, booleans or dates. ` +
      'Leave it out with the `ignore` option.',
  );
}

function layoutOf({ kind, width, stored }: StoredCells): CellLayout {
  const layout = { kind, width, scale: 0, ticks: 1, unit: 1 };
  if (stored.kind === 'decimal') return { ...layout, scale: stored.scale };
  if (stored.kind === 'date' && !stored.inMilliseconds)
    return { ...layout, unit: MILLISECONDS_A_DAY };
  if (!('scale' in stored)) return layout;
  return { ...layout, ticks: { 6: 1e3, 9: 1e6 }[stored.scale] ?? 1, unit: stored.scale ? 1 : 1000 };
}

/** Text as it is, and other values as exact text. */
function speller(name: string, { kind, stored, isUuid }: StoredCells): (cell: Buffer) => string {
  if (isUuid)
    return (cell) => cell.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  if (stored.kind === 'float') return (cell) => floatText(cell.readDoubleLE(), stored.bits);
  if (stored.kind === 'text') {
    // Impala and older writers do not mark their strings, so the bytes decide.
    return (cell) => {
      if (isUtf8(cell)) return cell.toString();
      throw unusable(name, 'bytes that are not UTF-8 text');
    };
  }
  const spell = exactText(stored);
  if (kind === CellKind.int96 && stored.kind === 'timestamp') {
    const tick = 10n ** BigInt(9 - stored.scale);
    const spellFinely = exactText({ ...stored, scale: 9 });
    return (cell) => {
      const day = BigInt(cell.readInt32LE(8)) - JULIAN_DAY_OF_1970;
      const nanoseconds = day * NANOSECONDS_A_DAY + cell.readBigInt64LE();
      return nanoseconds % tick ? spellFinely(nanoseconds) : spell(nanoseconds / tick);
    };
  }
  return (cell) => {
    const digits = BigInt(`0x0${cell.reverse().toString('hex')}`);
    return spell(kind === CellKind.unsigned ? digits : BigInt.asIntN(cell.length * 8, digits));
  };
}

export class ColumnDecoder {
  readonly builder: ColumnBuilder;
  /** Known once the column is finished. */
  hadNaN = false;
  private dictionary?: ArrowArray[];

  /** `type` is the column's own, or text: exact text, for any column but a boolean one. */
  constructor(
    private readonly name: string,
    private readonly type: ColumnType,
    readonly cells: StoredCells,
    rows: number,
    readonly signal?: AbortSignal,
  ) {
    this.builder = openColumn(layoutOf(cells), rows, type === 'text');
  }

  /** Turns the engine's word of damage into a plain error that names the column. */
  async naming<Result>(work: () => Promise<Result> | Result): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      if (!(cause instanceof FoldraceError && cause.code === 'PARSE_ERROR')) throw cause;
      throw new Error(`column ${show(this.name)} ${cause.message}`);
    }
  }

  async addArrow(dictionary: ArrowArray[] | undefined, array: ArrowArray): Promise<void> {
    if (dictionary && dictionary !== this.dictionary)
      await setArrowDictionary(
        { builder: this.builder, parts: dictionary },
        { signal: this.signal, threads: 1 },
      );
    this.dictionary = dictionary;
    const read = (begin: number, end: number) => readArrowRows(this.builder, array, begin, end);
    return inTurns(array.length, this.signal, read, ROWS_A_TURN);
  }

  async finish(): Promise<Column> {
    const { name, type } = this;
    const { missing, nans, values, codes, bytes, offsets } = await this.naming(() =>
      finishColumn(this.builder),
    );
    this.hadNaN = nans > 0;
    if (type !== 'text')
      return { name, type, values, ...(missing + nans === 0 && { complete: true }) };
    const spell = speller(name, this.cells);
    const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const levels: string[] = [];
    await inTurns(offsets.length - 1, this.signal, (begin, end) => {
      for (let code = begin; code < end; code++)
        levels.push(spell(all.subarray(offsets[code], offsets[code + 1])));
    });
    return { name, type, codes, levels };
  }
}

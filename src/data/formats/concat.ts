import type { Warning } from '../../core/errors';
import { allocateFloat64, allocateInt32 } from '../../core/native/call';
import { gather } from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { takeBreak } from '../../core/turns';
import { textColumn } from '../convert';
import type { CellFormat, Column, Frame } from '../frame';
import type { ColumnType } from '../options';

/** A column that holds one value, or nothing but missing values. */
export function constantColumn(
  name: string,
  type: ColumnType,
  rows: number,
  value?: string | number,
): Column {
  if (type !== 'text') return { name, type, values: allocateFloat64(rows).fill(Number(value)) };
  const levels = value === undefined ? [] : [String(value)];
  return { name, type, codes: new Int32Array(rows).fill(levels.length - 1), levels };
}

const WARNINGS_OF_A_KIND = 3;

/** A thousand parts may each give the same kind of warning. */
function joinedWarnings(frames: Frame[]): Pick<Frame, 'warnings'> {
  const byCode = new Map<string, Set<string>>();
  for (const { code, message } of frames.flatMap((frame) => frame.warnings ?? []))
    byCode.set(code, (byCode.get(code) ?? new Set<string>()).add(message));
  const warnings = [...byCode].flatMap(([code, all]): Warning[] => {
    const messages = [...all].slice(0, WARNINGS_OF_A_KIND);
    const more = all.size - messages.length;
    if (more > 0) messages.push(`${messages.pop()} (And ${more} more like this.)`);
    return messages.map((message) => ({ code, message }));
  });
  return warnings.length > 0 ? { warnings } : {};
}

/** The first piece that knows a trait speaks for all. */
function joinedReading(pieces: Column[]): Pick<Column, 'reading'> {
  const known = pieces
    .flatMap(({ reading }) => Object.entries(reading ?? {}))
    .filter(([, value]) => value !== undefined);
  return known.length > 0 ? { reading: Object.fromEntries(known.reverse()) as CellFormat } : {};
}

/** One or more frames that agree in names and types, end to end. */
export async function concatFrames(frames: Frame[], run: RunOptions): Promise<Frame> {
  const warned = joinedWarnings(frames);
  if (frames.length === 1) return { rows: frames[0].rows, columns: frames[0].columns, ...warned };
  const rows = frames.reduce((sum, frame) => sum + frame.rows, 0);
  const columns: Column[] = [];
  for (const [at, { name, type }] of frames[0].columns.entries()) {
    const pieces = frames.map((frame) => frame.columns[at]);
    const allLevels: string[] = [];
    // `flatMap` would hold up the event loop.
    for (const piece of pieces)
      if (piece.type === 'text') for (const level of piece.levels) allLevels.push(level);
    const joined = await textColumn(name, allLevels.length, (code) => allLevels[code], run);
    const cells = (type === 'text' ? allocateInt32 : allocateFloat64)(rows);
    let [row, level] = [0, 0];
    for (const piece of pieces) {
      const own =
        piece.type === 'text' ? gather(joined.codes.subarray(level), piece.codes) : piece.values;
      cells.set(own, row);
      row += own.length;
      if (piece.type === 'text') level += piece.levels.length;
      await takeBreak(run.signal, own.length);
    }
    const read = joinedReading(pieces);
    columns.push(
      type === 'text'
        ? { ...joined, codes: cells as Int32Array, ...read }
        : { name, type, values: cells as Float64Array, ...read },
    );
  }
  return { rows, columns, ...warned };
}

// Tells a file's separator, titles and header from its first rows.

import { FoldraceError } from '../../core/errors';
import { isUtf8 } from '../../core/platform/host';
import { show } from '../../core/text/show';
import { type ByteSource, readHead } from '../bytes/source';
import { ENCODING_ADVICE } from '../bytes/text';
import { MISSING } from '../cells';
import type { BatchOptions, ReadOptions } from '../options';
import { detectEscape, type Escaping } from './escape';
import { DecimalMarks, type Escape, type SampleRow, sampleRows } from './native';
import { agreement, countTitles, isMostly, isNumberAt, namesValues } from './rows';
import { SAMPLE_ROWS, type Shape, shapeOf } from './shape';

export interface Dialect extends Escaping, Shape {
  separator: string;
  /** The bytes of the lines that are passed over, and the line after them. */
  skipBytes: number;
  startLine: number;
}

/** In order of preference: a comma is the likeliest of the first three to stand inside a cell. */
const SEPARATORS = ['\t', ';', ',', '|'];
const MAX_COLUMNS = 100_000;
const MIN_SAMPLE_BYTES = 64 << 10;
const MAX_SAMPLE_BYTES = 64 << 20;
const MIN_SAMPLE_ROWS = 10;

export function parseError(source: ByteSource, line: number, fault: string): FoldraceError {
  return new FoldraceError('PARSE_ERROR', `${source.name}, line ${line}: ${fault}`);
}

/** Bytes that are not UTF-8 have become U+FFFD in `text`. */
export const notUtf8 = (place: string, text: string): string =>
  `expected UTF-8 in ${place}, found ${show(text)}. ${ENCODING_ADVICE}`;

interface Sample {
  separator: string;
  rows: SampleRow[];
}

/** Spaces also stand inside text, so they separate only where they make a table with numbers. */
function isAligned(rows: SampleRow[]): boolean {
  const titles = countTitles(rows);
  const table = rows.slice(titles);
  if (table.length < 2 || agreement(table) < (table.length - 1) * 0.9) return false;
  if (table.some(({ cells }) => cells.some((cell) => /[,;|]$/.test(cell)))) return false;
  const isCommented = rows.slice(0, titles).every(({ cells }) => cells[0].startsWith('#'));
  if (table[0].cells.length < 2 || !(isCommented || namesValues(table, 0))) return false;
  return table[1].cells.some((_, index) =>
    isMostly(table.slice(1), (row) => isNumberAt(row, index)),
  );
}

function splitHead(
  head: Buffer,
  isWhole: boolean,
  given: string | undefined,
  escaping: Escape,
): Sample {
  const split = (separator: string): Sample & { score: number } => {
    const rows = sampleRows(head, separator, isWhole, SAMPLE_ROWS, MAX_COLUMNS + 1, escaping);
    return { separator, rows, score: agreement(rows) };
  };
  if (given) return split(given);
  const samples = SEPARATORS.map(split).sort((a, b) => b.score - a.score);
  const [best] = samples;
  // A name above the likes of 1,5 heads one column of numbers, and is no title above two.
  const lone = samples.find(({ separator }) => separator === ';') as Sample;
  const isOneColumn =
    !lone.rows.some(({ fault }) => fault) &&
    lone.rows.every((row, at) =>
      at === 0
        ? !/[,\t|]/.test(row.cells[0]) && row.readings === DecimalMarks.none
        : row.cells.length === 1 && (isNumberAt(row, 0) || MISSING.includes(row.cells[0])),
    );
  if (isOneColumn && best.separator === ',' && best.score > 0) return lone;
  // Decimal commas may split the data as evenly as the true separator does, but not the header.
  const likely = samples.filter(({ score }) => score * 2 > best.score);
  const trusted =
    likely.find(({ rows }) => {
      const titles = countTitles(rows);
      return rows[titles].cells.length > 1 && namesValues(rows, titles);
    }) ?? likely.find(({ rows }) => rows[0].cells.length > 1);
  if (trusted && trusted.score * 2 > trusted.rows.length) return trusted;
  const spaced = split(' ');
  if (spaced.score > best.score && isAligned(spaced.rows)) return spaced;
  if (best.score > 0) return trusted ?? best;
  return samples.find(({ separator }) => separator === ',') ?? best;
}

/** Where the line after the first `count` begins. */
function afterLines(head: Buffer, count: number): number {
  let at = 0;
  for (let left = count; left > 0 && at < head.length; at++) {
    if (head[at] === 10 || (head[at] === 13 && head[at + 1] !== 10)) left--;
  }
  return at;
}

async function takeSample(
  source: ByteSource,
  options: ReadOptions,
): Promise<Sample & Escaping & Pick<Dialect, 'skipBytes' | 'startLine'> & { isUtf8: boolean }> {
  for (let bytes = MIN_SAMPLE_BYTES; ; bytes *= 4) {
    const head = await readHead(source, bytes);
    if (head.includes(0)) {
      const message = `${source.name} is not CSV in UTF-8: it holds NUL bytes. ${ENCODING_ADVICE}`;
      throw new FoldraceError('PARSE_ERROR', message);
    }
    const isWhole = head.length < bytes;
    const declared = /^"?sep=([\t ,;|:^~])"?[\t,;]*[\r\n]/i.exec(head.toString('latin1', 0, 1024));
    const skipped = options.skipLines ?? (declared ? 1 : 0);
    const skipBytes = afterLines(head, skipped);
    const table = head.subarray(skipBytes);
    const split = (escaping: Escape): Sample =>
      splitHead(table, isWhole, options.separator ?? declared?.[1], escaping);
    const escaping: Escaping = options.escape
      ? { escape: options.escape }
      : detectEscape(table, (tried) =>
          sampleRows(table, split(tried).separator, isWhole, table.length, MAX_COLUMNS, tried),
        );
    const sample = { ...split(escaping.escape ?? '"'), ...escaping };
    for (const row of sample.rows) {
      row.line += skipped;
      if (row.cells.length <= MAX_COLUMNS) continue;
      const fault = `the row has more than the limit of ${MAX_COLUMNS} columns.`;
      throw new FoldraceError('LIMIT_EXCEEDED', `${source.name}, line ${row.line}: ${fault}`);
    }
    if (isWhole || sample.rows.length >= MIN_SAMPLE_ROWS || bytes >= MAX_SAMPLE_BYTES) {
      // The head may end within a character.
      const lines = isWhole
        ? table
        : table.subarray(0, table.findLastIndex((byte) => byte < 0x80) + 1);
      return { ...sample, skipBytes, startLine: skipped + 1, isUtf8: isUtf8(lines) };
    }
  }
}

export async function detectDialect(source: ByteSource, options: BatchOptions): Promise<Dialect> {
  const { rows, isUtf8, ...sample } = await takeSample(source, options);
  const shape = shapeOf(rows, options);
  const garbled = isUtf8 ? undefined : shape.names.find((name) => name.includes('\ufffd'));
  const fault = shape.top.fault ?? (garbled && notUtf8('the header', garbled));
  if (fault) throw parseError(source, shape.top.line, fault);
  return { ...sample, ...shape };
}

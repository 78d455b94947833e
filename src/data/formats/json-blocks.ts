// Finds the rows in JSON and JSON Lines, in whichever layout they have.
import { constants, isUtf8 } from 'node:buffer';
import { FoldraceError } from '../../core/errors';
import { isRecord } from '../../core/options';
import { show } from '../../core/text/show';
import type { ByteSource } from '../bytes/source';
import { ENCODING_ADVICE } from '../bytes/text';
import { distinctNames } from '../columns';

/** Consecutive rows. */
export interface Block {
  rows: number;
  keys: string[];
  /** A value for each row; or none at all where the key is absent. */
  cells(key: string): unknown[];
  /** Such as "line 7". */
  place(row: number): string;
}

type Row = Record<string, unknown>;

const CHUNK_BYTES = 1 << 20;
const NEWLINE = 0x0a;
/** Put before keys that are integers, which JavaScript would otherwise sort. */
const MARK = '\u{10fffd}';
const NEEDS_CARE = /"\d+"\s*:|(?<![\d.])\d{16}|NaN|Infinity/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|NaN|-?Infinity|-?\d[\d.eE+-]*/g;

export const nameOfKey = (key: string): string => key.replace(MARK, '');

export function jsonError({ name }: ByteSource, place: string, fault: string): FoldraceError {
  return new FoldraceError('PARSE_ERROR', `${name}${place && `, ${place}`}: ${fault}`);
}

/** Keeps the order of keys and the digits of long integers, and takes Python's NaN and Infinity. */
function protect(token: string, colon?: string): string {
  if (colon) return /^"\d+"/.test(token) ? `"${MARK}${token.slice(1)}` : token;
  if (token === 'NaN') return 'null';
  return /^-?(Infinity|\d{16,})$/.test(token) ? `"${token}"` : token;
}

function parse(source: ByteSource, text: string, line?: number): unknown {
  const safe = NEEDS_CARE.test(text) ? text.replace(TOKEN, protect) : text;
  try {
    return JSON.parse(safe);
  } catch (error) {
    const [reason, position] = (error as Error).message.split(/(?: in JSON)? at position /);
    const at =
      line ?? (position && safe.slice(0, Number.parseInt(position, 10)).split('\n').length);
    throw jsonError(source, at ? `line ${at}` : '', `not valid JSON: ${show(reason)}.`);
  }
}

/** The text, in pieces that end with a line. With `whole`, in one piece. */
async function* pieces(source: ByteSource, whole = false): AsyncGenerator<string> {
  let held: Buffer[] = [];
  let size = 0;
  const take = (): string => {
    const bytes = Buffer.concat(held);
    [held, size] = [[], 0];
    if (isUtf8(bytes)) return bytes.toString();
    throw jsonError(source, '', `expected UTF-8, found other bytes. ${ENCODING_ADVICE}`);
  };
  for await (const chunk of source.chunks(CHUNK_BYTES)) {
    size += chunk.length;
    if (size > constants.MAX_STRING_LENGTH) {
      const message = `${source.name} holds a JSON value of over 512 MiB, the limit. Save it as JSON Lines.`;
      throw new FoldraceError('LIMIT_EXCEEDED', message);
    }
    const end = whole ? 0 : chunk.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      held.push(Buffer.from(chunk.subarray(0, end)));
      yield take();
    }
    held.push(Buffer.from(chunk.subarray(end)));
  }
  yield take();
}

const byRow = (row: number): string => `row ${row + 1}`;

function rowBlock(source: ByteSource, records: unknown[], place = byRow): Block {
  const keys = new Set<string>();
  for (const [row, record] of records.entries()) {
    if (!isRecord(record))
      throw jsonError(source, place(row), `expected an object, found ${show(record)}.`);
    for (const key in record) keys.add(key);
  }
  const cells = (key: string): unknown[] =>
    (records as Row[]).map((record) => (Object.hasOwn(record, key) ? record[key] : null));
  return { rows: records.length, keys: [...keys], cells, place };
}

export async function* lineBlocks(source: ByteSource): AsyncGenerator<Block> {
  let first = 1;
  for await (const piece of pieces(source)) {
    const texts = piece.split('\n');
    const records: unknown[] = [];
    const lines: number[] = [];
    for (const [at, text] of texts.entries()) {
      if (text.trim() === '') continue;
      records.push(parse(source, text, first + at));
      lines.push(first + at);
    }
    first += texts.length - 1;
    yield rowBlock(source, records, (row) => `line ${lines[row]}`);
  }
}

/** Spark and pandas write JSON Lines under the name .json too. */
export async function holdsLines(source: ByteSource): Promise<boolean> {
  let isFirstWhole = false;
  for await (const piece of pieces(source)) {
    for (const line of piece.split('\n').map((text) => text.trim())) {
      if (line === '') continue;
      if (isFirstWhole) return line.startsWith('{');
      isFirstWhole = line.startsWith('{') && line.endsWith('}');
      if (!isFirstWhole) return false;
    }
  }
  return false;
}

function columnBlock(source: ByteSource, keys: string[], columns: unknown[][]): Block {
  const rows = columns[0]?.length ?? 0;
  const uneven = columns.findIndex((column) => column.length !== rows);
  if (uneven >= 0) {
    const [name, first] = [keys[uneven], keys[0]].map((key) => show(nameOfKey(key)));
    throw jsonError(
      source,
      '',
      `column ${name} has ${columns[uneven].length} values, but column ${first} has ${rows}.`,
    );
  }
  return { rows, keys, cells: (key) => columns[keys.indexOf(key)], place: byRow };
}

/** The "split" orient of pandas. Its index is no column. */
function splitBlock(source: ByteSource, names: unknown[], data: unknown[][]): Block {
  const uneven = data.findIndex((row) => row.length !== names.length);
  if (uneven >= 0) {
    throw jsonError(
      source,
      byRow(uneven),
      `expected ${names.length} values, found ${data[uneven].length}.`,
    );
  }
  const keys = distinctNames(names.map(String));
  return columnBlock(
    source,
    keys,
    keys.map((_, at) => data.map((row) => row[at])),
  );
}

/** The default orient of pandas, in which each column maps row labels to values, or its transpose. */
function labelledBlock(source: ByteSource, keys: string[], values: Row[]): Block {
  const transposed = rowBlock(source, values);
  const areNumbered = (labels: string[]): boolean =>
    labels.every((label) => label.startsWith(MARK));
  if (keys.length > 0 && areNumbered(keys) && !areNumbered(transposed.keys)) return transposed;
  const columns = values.map((column) =>
    transposed.keys.map((label) => (Object.hasOwn(column, label) ? column[label] : null)),
  );
  return columnBlock(source, keys, columns);
}

export async function documentBlock(source: ByteSource): Promise<Block> {
  let document: unknown = [];
  for await (const text of pieces(source, true)) if (text.trim()) document = parse(source, text);
  if (Array.isArray(document)) return rowBlock(source, document);
  if (!isRecord(document)) {
    throw jsonError(
      source,
      '',
      `expected an array of rows or an object of columns, found ${show(document)}.`,
    );
  }
  const { columns, data, schema } = document;
  if (Array.isArray(data)) {
    if (Array.isArray(columns) && data.every(Array.isArray))
      return splitBlock(source, columns, data);
    if (isRecord(schema)) return rowBlock(source, data);
  }
  const [keys, values] = [Object.keys(document), Object.values(document)];
  if (values.every(Array.isArray)) return columnBlock(source, keys, values);
  if (values.every(isRecord)) return labelledBlock(source, keys, values);
  return rowBlock(source, [document]);
}

// Finds the rows in JSON and JSON Lines, in whichever layout they have.

import { FoldraceError } from '../../core/errors';
import { isRecord } from '../../core/options';
import { MAX_STRING_LENGTH } from '../../core/platform/host';
import { show } from '../../core/text/show';
import { takeBreak } from '../../core/turns';
import { type ByteSource, readHead } from '../bytes/source';
import { strictDecoder } from '../bytes/text';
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

const CHUNK_BYTES = 256 << 10;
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

const protectAll = (text: string): string =>
  NEEDS_CARE.test(text) ? text.replace(TOKEN, protect) : text;

const countLines = (text: string): number => text.split('\n').length - 1;

/** `line` is the one on which the text begins. */
function parse(source: ByteSource, text: string, line: number): unknown {
  const safe = protectAll(text);
  try {
    return JSON.parse(safe);
  } catch (error) {
    const [reason, position = ''] = (error as Error).message.split(/(?: in JSON)? at position /);
    const isPlaced = position || !text.includes('\n');
    const at = line + countLines(safe.slice(0, Number.parseInt(position, 10)));
    throw jsonError(source, isPlaced ? `line ${at}` : '', `not valid JSON: ${show(reason)}.`);
  }
}

/**
 * Offers the text to `take` as it comes in. That gives a piece and the text that is left over, or
 * nothing until it has more. At the end it is given all that is left.
 */
async function* pieces<Piece>(
  source: ByteSource,
  take: (text: string, isEnd: boolean) => [piece: Piece, rest: string] | undefined,
): AsyncGenerator<Piece> {
  const decode = strictDecoder(source.name, 'utf-8');
  let [held, needed] = ['', 0];
  for await (const chunk of source.chunks(CHUNK_BYTES)) {
    if (held.length + chunk.length > MAX_STRING_LENGTH) {
      const message = `${source.name} holds a JSON value of over 512 MiB, the limit. Save it as JSON Lines.`;
      throw new FoldraceError('LIMIT_EXCEEDED', message);
    }
    held += decode(chunk);
    if (held.length < needed) continue;
    const taken = take(held, false);
    if (taken) yield taken[0];
    held = taken?.[1] ?? held;
    // Waiting for twice as much keeps the time linear where values are long.
    needed = 2 * held.length;
  }
  const last = take(held + decode(), true);
  if (last) yield last[0];
}

const lineLists = (source: ByteSource): AsyncGenerator<string[]> =>
  pieces(source, (text, isEnd) => {
    const lines = text.split('\n');
    return [lines, isEnd ? '' : (lines.pop() as string)];
  });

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

async function* lineBlocks(source: ByteSource): AsyncGenerator<Block> {
  let first = 1;
  for await (const texts of lineLists(source)) {
    const lines = texts.flatMap((text, at) => (text.trim() === '' ? [] : first + at));
    const records = lines.map((line) => parse(source, texts[line - first], line));
    first += texts.length;
    yield rowBlock(source, records, (row) => `line ${lines[row]}`);
  }
}

/** Spark and pandas write JSON Lines under the name .json too. */
async function holdsLines(source: ByteSource): Promise<boolean> {
  let isFirstWhole = false;
  for await (const lines of lineLists(source)) {
    for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
      if (isFirstWhole) return line.startsWith('{');
      isFirstWhole = line.startsWith('{') && line.endsWith('}');
      if (!isFirstWhole) return false;
    }
  }
  return false;
}

/** An array of rows is parsed in pieces, since one call for all of it would hold up the event loop. */
function arrayBlocks(source: ByteSource): AsyncGenerator<Block> {
  let [line, rows] = [1, 0];
  const blockOf = (records: unknown[]): Block => {
    const first = rows;
    rows += records.length;
    return rowBlock(source, records, (row) => byRow(first + row));
  };
  return pieces(source, (text, isEnd) => {
    if (isEnd) return [blockOf(parse(source, text, line) as unknown[]), ''];
    const end = /^.*\}\s*,(?=\s*\{)/s.exec(text)?.[0].length ?? 0;
    let records: unknown[];
    try {
      records = JSON.parse(protectAll(`${text.slice(0, Math.max(end - 1, 0))}]`));
    } catch {
      // The comma lies within a row; or else the fault is still there at the end, and is named then.
      return undefined;
    }
    line += countLines(text.slice(0, end));
    return [blockOf(records), `[${text.slice(end)}`];
  });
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

function documentBlock(source: ByteSource, document: unknown): Block {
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

/** Gives the blocks anew at each call. JSON Lines are read again for that, and a document is kept. */
export async function jsonBlocks(
  source: ByteSource,
  format: 'json' | 'jsonl',
  signal?: AbortSignal,
): Promise<() => AsyncIterable<Block> | Block[]> {
  const isArray = /^\s*\[/.test(String(await readHead(source, 1024)));
  if (!isArray && (format === 'jsonl' || (await holdsLines(source))))
    return () => lineBlocks(source);
  const whole = (text: string): Block =>
    documentBlock(source, text.trim() ? parse(source, text, 1) : []);
  const found = isArray
    ? arrayBlocks(source)
    : pieces(source, (text, isEnd) => (isEnd ? [whole(text), ''] : undefined));
  const blocks: Block[] = [];
  for await (const block of found) {
    blocks.push(block);
    await takeBreak(signal, block.rows);
  }
  return () => blocks;
}

import { FoldraceError } from '../../core/errors';
import { ioError } from '../../core/files/io-error';
import { readsDescriptors } from '../../core/native/call';
import type { RunOptions } from '../../core/options';
import { open, stat } from '../../core/platform/files';
import { type ByteSource, withoutFirst } from '../bytes/source';
import { MISSING, MISSING_UNLESS_QUOTED } from '../cells';
import type { Selection } from '../columns';
import type { BatchOptions } from '../options';
import { type Dialect, detectDialect } from './dialect';
import {
  closeScanner,
  feedScanner,
  Mode,
  openScanner,
  type Scanned,
  type Scanner,
  scanFile,
} from './native';

const CHUNK_BYTES = 4 << 20;
const BATCH_BYTES = 1 << 20;
/** Below this, forming a team of threads takes longer than the parsing. */
const MIN_PARALLEL_BYTES = 256 << 10;

export interface CsvFile {
  source: ByteSource;
  dialect: Dialect;
  options: BatchOptions;
  /** The indices of the rows of totals, which every pass leaves out once they are found. */
  totalRows: number[];
}

/** Some columns, and the Mode in which to scan each. */
export type View = [wanted: Selection[], modeOf: (column: Selection) => number];

export const asText = (): number => Mode.text;

/**
 * One pass over a file. Yields the same rows in every view, with the columns in the view's order:
 * all rows at once, or `inTurns`, of which any may be empty.
 */
export async function* scan(
  { source, dialect, options, totalRows }: CsvFile,
  views: View[],
  inTurns: boolean,
): AsyncGenerator<Scanned[]> {
  const { signal, threads, missing = MISSING, keepEmptyRows = false } = options;
  const { file, chunks } = withoutFirst(dialect.skipBytes, source);
  const fail = (cause: unknown): never => {
    throw ioError('read', source.name, cause);
  };
  const layout = {
    separator: dialect.separator,
    escape: dialect.escape ?? '"',
    firstLine: dialect.bodyLine,
    skippedRows: totalRows,
    startLine: dialect.startLine,
    padded: dialect.padded,
    marks: Uint8Array.from(dialect.traits, ({ mark }) => mark),
    missingInText: MISSING_UNLESS_QUOTED,
    missing,
    ownMissing: dialect.traits.map(({ given }) => given?.missing),
    keepEmptyRows,
    expectedBytes: file && !inTurns ? (await stat(file.path).catch(fail)).size : 0,
  };
  const scans = views.map(([wanted, modeOf]) => {
    const modes = new Uint8Array(dialect.names.length);
    for (const column of wanted) modes[column.index] = modeOf(column);
    const inFile = [...modes.keys()].filter((index) => modes[index] !== Mode.skip);
    const placeOf = new Map(inFile.map((index, place) => [index, place]));
    const places = wanted.map(({ index }) => placeOf.get(index) as number);
    return { scanner: openScanner({ ...layout, modes }), places };
  });
  const feedEach = async (
    bytes: number,
    job: (scanner: Scanner, run: RunOptions) => Promise<Scanned | undefined>,
  ): Promise<Scanned[]> => {
    const taken: Scanned[] = [];
    for (const { scanner, places } of scans) {
      const got = await job(scanner, {
        signal,
        threads: bytes < MIN_PARALLEL_BYTES ? 1 : threads,
      }).catch((error: FoldraceError) => {
        if (error.code === 'IO_ERROR') fail(new Error(error.message));
        if (!error.message.startsWith('line ')) throw error;
        throw new FoldraceError(error.code, `${source.name}, ${error.message}`);
      });
      if (got) taken.push({ ...got, columns: places.map((place) => got.columns[place]) });
    }
    return taken;
  };
  const feed = (bytes: Uint8Array, last: boolean): Promise<Scanned[]> =>
    feedEach(bytes.length, (scanner, run) =>
      feedScanner({ scanner, bytes, last, take: last || inTurns }, run),
    );
  try {
    if (file && !inTurns && readsDescriptors()) {
      const handle = await open(file.path).catch(fail);
      const range = { descriptor: handle.fd, begin: file.begin, end: layout.expectedBytes };
      yield await feedEach(range.end, (scanner, run) =>
        scanFile({ scanner, ...range }, run),
      ).finally(() => handle.close());
      return;
    }
    for await (const chunk of chunks(inTurns ? BATCH_BYTES : CHUNK_BYTES)) {
      const taken = await feed(chunk, false);
      if (inTurns) yield taken;
    }
    yield await feed(new Uint8Array(), true);
  } finally {
    for (const { scanner } of scans) closeScanner(scanner);
  }
}

/** All rows at once. Without a view, a pass that only checks the rows and finds the last. */
export async function scanWhole(file: CsvFile, view: View = [[], asText]): Promise<Scanned> {
  const all: Scanned[] = [];
  for await (const [scanned] of scan(file, [view], false)) all.push(scanned);
  return all[0];
}

/**
 * The first pass over a file also settles an escape that the first rows left open: it is Spark's
 * if only that makes the rows whole.
 */
export function firstScan(file: CsvFile, view?: View): Promise<Scanned> {
  return scanWhole(file, view).catch((error: FoldraceError) => {
    if (file.dialect.escape || error.code !== 'PARSE_ERROR') throw error;
    file.dialect.escape = '\\';
    return scanWhole(file, view).catch((second) =>
      Promise.reject(second.code === 'PARSE_ERROR' ? error : second),
    );
  });
}

export async function openCsv(source: ByteSource, options: BatchOptions): Promise<CsvFile> {
  const dialect = await detectDialect(source, options);
  const file = { source, options, dialect, totalRows: [] };
  if (dialect.names.length > 0) return file;
  // A quote left open in the first row also leaves no rows; the scan reports that.
  await scanWhole(file);
  throw new FoldraceError('PARSE_ERROR', `${source.name} is empty.`);
}

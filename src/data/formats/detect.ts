// Tells a file's format from its first bytes and its name.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the patterns match bytes
import { FoldraceError } from '../../core/errors';

export type BinaryFormat = 'parquet' | 'arrow' | 'xlsx';
export type TextFormat = 'csv' | 'json' | 'jsonl';

const MAGIC: [RegExp, BinaryFormat][] = [
  [/^PAR1[^ -~\t\r\n]/, 'parquet'],
  [/^ARROW1\0/, 'arrow'],
  [/^\xff{4}/, 'arrow'],
  [/^PK\x03\x04/, 'xlsx'],
];

const UNPACK = 'Unpack it, or pack it with gzip.';
const CONVERT = 'Save it as Parquet or CSV.';
const ORC = 'an ORC file. Save it as Parquet, as Spark and pyarrow can.';
const SNAPPY = 'packed with Snappy. Read it with Spark, and save it as Parquet or in gzip.';
const LZ4 = `packed with LZ4. ${UNPACK}`;
const REFUSED: [RegExp, string][] = [
  [
    /^FEA1\0/,
    'a Feather 1 file. Save it as Feather 2, the default of pandas, pyarrow and arrow for R.',
  ],
  [
    /^\xd0\xcf\x11\xe0/,
    'an old .xls workbook, or one with a password. Save it as .xlsx or CSV, without a password.',
  ],
  [/^BZh\d1AY&SY/, `packed with bzip2. ${UNPACK}`],
  [/^\xfd7zXZ/, `packed with xz. ${UNPACK}`],
  [/^\x28\xb5\x2f\xfd/, `packed with Zstandard. ${UNPACK}`],
  [/^(\x04\x22\x4d|\x02\x21\x4c)\x18/, LZ4],
  [/^(\xff\x06\0\0sNaPpY|\x82SNAPPY\0)/, SNAPPY],
  [/^\x89LZO\0/, `packed with LZO. ${UNPACK}`],
  [/^\x1f\x9d/, `packed with compress. ${UNPACK}`],
  [/^7z\xbc\xaf\x27\x1c/, 'a 7-Zip archive. Unpack it.'],
  [/^Rar!\x1a\x07/, 'a RAR archive. Unpack it.'],
  [/^ORC.{0,64}\0/s, ORC],
  [/^Obj\x01.*avro\./s, `an Avro file. ${CONVERT}`],
  [/^SEQ[\x04-\x06]/, `a Hadoop sequence file. ${CONVERT}`],
  [/^SQLite format 3\0/, 'an SQLite database. Export a table of it as CSV.'],
  [/^.{8}DUCK.\0/s, 'a DuckDB database. Export a table of it as Parquet.'],
  [/^\x89HDF\r\n/, `an HDF5 file. ${CONVERT}`],
  [/^\x93NUMPY/, `a NumPy array. ${CONVERT}`],
  [/^\x80([\x04\x05]\x95|[\x02\x03]c)/, `a Python pickle. ${CONVERT}`],
  [/^(RDX\d\n)?X\n\0\0\0/, `an R data file. ${CONVERT}`],
  [/^<stata_dta>/, `a Stata file. ${CONVERT}`],
  [/^\$FL[23]@\(#\)/, `an SPSS file. ${CONVERT}`],
  [/^%PDF-\d/, 'a PDF document. Export its table as CSV.'],
  [/^.{257}ustar[\0 ]/s, 'a tar archive. Unpack it.'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'text in UTF-32. Save it as UTF-8.'],
];

/** Formats without a signature, such as Hadoop's codecs write. */
const REFUSED_BY_NAME: [RegExp, string][] = [
  [/\.(snappy|sz)$/, SNAPPY],
  [/\.lz4$/, LZ4],
  [/\.(deflate|zz)$/, `packed with deflate. ${UNPACK}`],
  [/\.br$/, `packed with Brotli. ${UNPACK}`],
  [/\.lzma$/, `packed with LZMA. ${UNPACK}`],
  [/\.orc$/, ORC],
  [/\.(sas7bdat|xpt)$/, `a SAS file. ${CONVERT}`],
  [/\.dta$/, `a Stata file. ${CONVERT}`],
];

const EXTENSIONS: [RegExp, BinaryFormat | TextFormat][] = [
  [/\.(csv|tsv)$/, 'csv'],
  [/\.(jsonl|ndjson)$/, 'jsonl'],
  [/\.json$/, 'json'],
  [/\.(parquet|pq)$/, 'parquet'],
  [/\.(arrows?|feather|ipc)$/, 'arrow'],
  [/\.xls[xm]$/, 'xlsx'],
];

function lookUp<Value>(table: [RegExp, Value][], text: string): Value | undefined {
  return table.find(([pattern]) => pattern.test(text))?.[1];
}

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;

/** Throws for the formats that are known but not read, unless `given` and the bytes may be text. */
export function detectFormat(
  head: Buffer,
  name: string,
  given?: BinaryFormat | TextFormat,
): BinaryFormat | TextFormat | undefined {
  const start = head.toString('latin1', 0, 512);
  const isBinary = /[\0\x02-\x08\x0e-\x19]/.test(start);
  if (given && !isBinary) return given;
  const format = lookUp(MAGIC, start);
  const refusal =
    lookUp(REFUSED, start) ??
    (isBinary && !format ? lookUp(REFUSED_BY_NAME, name.toLowerCase()) : undefined);
  if (refusal) throw new FoldraceError('PARSE_ERROR', `${name} is ${refusal}`);
  return given ?? format ?? formatByExtension(name);
}

export function formatByExtension(path: string): BinaryFormat | TextFormat | undefined {
  return lookUp(EXTENSIONS, path.toLowerCase().replace(/\.gz$/, ''));
}

/** A header such as `[id],[name]` is no JSON. */
export function sniffText(head: string): TextFormat {
  return /^\s*(\{\s*"|\[\s*(\{|\[|\]\s*$))/.test(head) ? 'json' : 'csv';
}

/** Text holds no zeros, and few other control characters but blanks, escapes and separators. */
export function refuseBinary(head: string, name: string): void {
  const controls = head.match(/[\x02-\x08\x0e-\x19]/g)?.length ?? 0;
  if (!head.includes('\0') && controls * 25 <= head.length) return;
  throw new FoldraceError(
    'PARSE_ERROR',
    `${name} is not a table: expected CSV, JSON, JSON Lines, xlsx, Parquet or Arrow, found ` +
      `${head.includes('\0') ? 'NUL bytes' : 'control characters'}, as in a binary file. ` +
      'If it is text in UTF-16, set the `encoding` option to "utf-16le" or "utf-16be".',
  );
}

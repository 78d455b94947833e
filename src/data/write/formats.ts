// The formats that are written, and the choice among them. Libraries load only when needed.

import { invalidOption } from '../../core/options';
import { gzip } from '../../core/platform/codecs';
import { formatByExtension } from '../formats/detect';
import { CsvWriter } from './csv';
import type { FrameWriter, Sink } from './writer';

export const WRITE_FORMATS = ['csv', 'tsv', 'arrow', 'parquet'] as const;
export type WriteFormat = (typeof WRITE_FORMATS)[number];

/** A format in full, as the extension of its files. */
export type Extension = WriteFormat | 'csv.gz' | 'tsv.gz' | 'arrows';

/** `format` wins over the ending of `path`, which wins over `fallback`. */
export function chooseExtension(
  path: string,
  format: WriteFormat | undefined,
  fallback: WriteFormat,
): Extension {
  const isPacked = /\.gz$/i.test(path);
  const chosen =
    format ?? (/\.tsv(\.gz)?$/i.test(path) ? 'tsv' : formatByExtension(path)) ?? fallback;
  if (chosen === 'csv' || chosen === 'tsv') return isPacked ? `${chosen}.gz` : chosen;
  if (!isPacked && chosen === 'parquet') return chosen;
  if (!isPacked && chosen === 'arrow') return /\.arrows$/i.test(path) ? 'arrows' : chosen;
  throw invalidOption(
    `Cannot write ${path} as ${chosen}${isPacked ? ' in gzip' : ''}. ` +
      'Use .csv, .tsv, .csv.gz, .tsv.gz, .arrow or .parquet.',
  );
}

/** Each part is a gzip member of its own (RFC 1952), so nothing is held between parts. */
function packing(sink: Sink): Sink {
  return async (part) => sink(await gzip(part));
}

export async function createWriter(
  extension: Extension,
  sink: Sink,
  signal?: AbortSignal,
): Promise<FrameWriter> {
  if (extension === 'parquet') {
    const { ParquetWriter } = await import('./parquet.js');
    return new ParquetWriter(await import('hyparquet-writer'), sink, signal);
  }
  if (extension === 'arrow' || extension === 'arrows') {
    return new (await import('./arrow.js')).ArrowWriter(sink, signal, extension === 'arrows');
  }
  const separator = extension.startsWith('tsv') ? '\t' : ',';
  return new CsvWriter(extension.endsWith('.gz') ? packing(sink) : sink, signal, separator);
}

import { FoldraceError } from '../../core/errors';
import { abortError } from '../../core/native/job';
import {
  checkOptions,
  flag,
  invalidOption,
  isTextList,
  oneOf,
  RUN_RULES,
  type Rules,
} from '../../core/options';
import { join, stat } from '../../core/platform/files';
import { show } from '../../core/text/show';
import type { Frame } from '../frame';
import { type Data, loadFrame } from '../load';
import { withFileSink } from './file';
import { existsError, withFolder } from './folder';
import {
  chooseExtension,
  createWriter,
  type Extension,
  WRITE_FORMATS,
  type WriteFormat,
} from './formats';
import { PartitionedWriter } from './partitioned';
import type { FrameWriter } from './writer';

export interface WriteOptions {
  /** By default from the path's extension, or else CSV for a file and Parquet for a folder. */
  format?: WriteFormat;
  /** Makes the path a folder, with a `column=value` folder for each value of these columns. */
  partitionBy?: string | readonly string[];
  /** Whether to replace what is at the path. By default a file is replaced, and a folder is not. */
  overwrite?: boolean;
  /** Stops the work, which then fails with the code `ABORTED`. */
  signal?: AbortSignal;
}

export const WRITE_RULES: Rules<WriteOptions> = {
  format: oneOf(WRITE_FORMATS),
  partitionBy: ['a column name or a list of them', (value) => isTextList([value].flat())],
  overwrite: flag,
  signal: RUN_RULES.signal,
};

const PART_NAME = 'part-00000';

/** Gives `fill` a writer to write to and close. Nothing at `path` changes until it has done so. */
export async function withTableWriter(
  path: string,
  options: WriteOptions,
  fill: (writer: FrameWriter) => Promise<void>,
): Promise<void> {
  checkOptions(options, WRITE_RULES);
  const { format, overwrite, signal } = options;
  const partitionBy = [options.partitionBy ?? []].flat();
  const extension = chooseExtension(path, format, partitionBy.length > 0 ? 'parquet' : 'csv');
  const run = async (writer: FrameWriter): Promise<void> => {
    await fill(writer);
    if (signal?.aborted) throw abortError(signal);
  };
  if (partitionBy.length === 0) {
    if (overwrite === false && (await stat(path).catch(() => undefined))) throw existsError(path);
    return withFileSink(path, async (sink) => run(await createWriter(extension, sink, signal)));
  }
  await withFolder(path, overwrite === true, async (folder) => {
    const partName = PART_NAME;
    const parts = new PartitionedWriter(folder, { partitionBy, extension, partName, signal });
    let rows = 0;
    let last: Frame | undefined;
    const write = (frame: Frame): Promise<void> => {
      rows += frame.rows;
      last = frame;
      return parts.write(frame);
    };
    await run({ write, close: () => parts.close() });
    if (rows === 0 && last) await writeEmptyPart(folder, extension, last);
  });
}

/** Without rows there are no partitions, so one part keeps the names and types. */
export function writeEmptyPart(folder: string, extension: Extension, empty: Frame): Promise<void> {
  return withFileSink(join(folder, `${PART_NAME}.${extension}`), async (sink) =>
    only(empty)(await createWriter(extension, sink)),
  );
}

function only(frame: Frame): (writer: FrameWriter) => Promise<void> {
  return async (writer) => {
    await writer.write(frame);
    await writer.close();
  };
}

export const writeFrame = (frame: Frame, path: string, options: WriteOptions): Promise<void> =>
  withTableWriter(path, options, only(frame));

/**
 * Writes a table as CSV, Arrow or Parquet: one file, or a folder of partitions for Spark.
 * @example
 * await writeTable('customers.csv', 'parts', { partitionBy: 'contract' });
 */
export async function writeTable(
  data: Data,
  path: string,
  options: WriteOptions = {},
): Promise<void> {
  if (typeof path !== 'string' || path === '') {
    throw invalidOption(`Expected a path to write to, found ${show(path)}.`);
  }
  await withTableWriter(path, options, async (writer) => {
    const frame = await loadFrame(data, { signal: options.signal });
    if (frame.columns.length === 0) {
      throw new FoldraceError('INVALID_DATA', `There are no columns to write to ${path}.`);
    }
    await only(frame)(writer);
  });
}

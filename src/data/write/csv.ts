import { csvCell, writeCsvRows } from '../../core/native/formats';
import { MISSING_UNLESS_QUOTED } from '../cells';
import type { Column, Frame } from '../frame';
import { encodeInOrder } from './slices';
import type { FrameWriter, Sink } from './writer';

const PART_CELLS = 1 << 17;

/** Unquoted, a word such as NA would read back as a missing value. */
const withMissingWords = (column: Column) =>
  column.type === 'text' && !column.spelt
    ? { ...column, missingWords: MISSING_UNLESS_QUOTED }
    : column;

/** UTF-8 with LF. The first frame gives the header. */
export class CsvWriter implements FrameWriter {
  private hasHeader = false;

  constructor(
    private readonly sink: Sink,
    private readonly signal?: AbortSignal,
    private readonly separator = ',',
  ) {}

  async write(frame: Frame): Promise<void> {
    const { sink, separator, signal } = this;
    if (!this.hasHeader)
      await sink(`${frame.columns.map(({ name }) => csvCell(name)).join(separator)}\n`);
    this.hasHeader = true;
    const encode = ({ columns }: Frame) =>
      writeCsvRows({ columns: columns.map(withMissingWords), separator }, { threads: 1, signal });
    await encodeInOrder(frame, { cells: PART_CELLS }, encode, (text) => sink(text));
  }

  /** CSV has no footer, and nothing is held back. */
  async close(): Promise<void> {}
}

import type * as Arrow from 'apache-arrow';
import { toRecordBatch } from '../arrow/to-arrow';
import { takeRows } from '../columns';
import type { Frame } from '../frame';
import { slices } from './slices';
import type { FrameWriter, Sink } from './writer';

// Required as in to-arrow.ts: the library's ES modules are a second copy, with other classes.
const arrow: typeof Arrow = require('apache-arrow');

const BATCH_ROWS = 1 << 16;

class Collector extends arrow.AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(part: Uint8Array): void {
    this.parts.push(part);
  }
}

/** Uncompressed. Text is plain, since the file format cannot replace a dictionary. */
export class ArrowWriter implements FrameWriter {
  private readonly collector = new Collector();
  private readonly encoder: Arrow.RecordBatchWriter;
  private hasSchema = false;

  constructor(
    private readonly sink: Sink,
    private readonly signal?: AbortSignal,
    isStream = false,
  ) {
    this.encoder = isStream
      ? new arrow.RecordBatchStreamWriter()
      : new arrow.RecordBatchFileWriter();
  }

  private flush(): Promise<void> {
    return this.sink(Buffer.concat(this.collector.parts.splice(0)));
  }

  async write(frame: Frame): Promise<void> {
    for (const slice of frame.rows > 0
      ? slices(frame, BATCH_ROWS)
      : [await takeRows(frame, new Uint32Array())]) {
      const batch = await toRecordBatch(slice, 'plain', this.signal);
      if (!this.hasSchema) this.encoder.reset(this.collector, batch.schema);
      this.hasSchema = true;
      if (slice.rows > 0) this.encoder.write(batch);
      await this.flush();
    }
  }

  close(): Promise<void> {
    this.encoder.close();
    return this.flush();
  }
}

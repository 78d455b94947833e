import { randomBytes } from 'node:crypto';
import { appendFileSync, closeSync, openSync, readSync, unlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { ioError } from '../../../core/files/io-error';
import { collectGarbage } from './garbage';
import type { Piece } from './protocol';

/** A piece whose cells are on disk. */
export interface Spooled<Facts> {
  order: Piece['order'];
  facts: Facts;
  cell<Value>(index: number): Value;
}

/** Has `open` make a file on the executor's scratch disk, then unlinks it, so that no end of this process leaves it behind. */
export function withScratchFile<Opened>(open: (path: string) => Opened): Opened {
  const folder = process.env.SPARK_LOCAL_DIRS?.split(',')[0] || tmpdir();
  const path = join(folder, `foldrace-${randomBytes(8).toString('hex')}`);
  const opened = open(path);
  unlinkSync(path);
  return opened;
}

/** A worker's pieces. They come in any order, and are read in that of their making. */
export class Spool {
  readonly pieces: Spooled<unknown>[] = [];
  private readonly file = withScratchFile((path) => openSync(path, 'ax+', 0o600));
  private size = 0;

  async fill(records: AsyncIterable<Piece>): Promise<void> {
    for await (const { order, facts, cells } of records) {
      const places = cells.map((cell) => this.append(serialize(cell)));
      this.pieces.push({ order, facts, cell: this.readerOf(places) });
      await collectGarbage(places.reduce((sum, [, length]) => sum + length, 0));
    }
    this.pieces.sort((a, b) => a.order[0] - b.order[0] || a.order[1] - b.order[1]);
  }

  private append(bytes: Buffer): [start: number, length: number] {
    try {
      appendFileSync(this.file, bytes);
    } catch (cause) {
      throw ioError('write', "an executor's scratch file", cause);
    }
    this.size += bytes.length;
    return [this.size - bytes.length, bytes.length];
  }

  private readerOf(places: [number, number][]): Spooled<unknown>['cell'] {
    return (index) => {
      const [start, length] = places[index];
      const bytes = Buffer.allocUnsafeSlow(length);
      readSync(this.file, bytes, 0, length, start);
      return deserialize(bytes);
    };
  }

  close(): void {
    closeSync(this.file);
  }
}

// Ranges of a binary file, each checked before memory is set aside for it.

import { FoldraceError } from '../../core/errors';
import { allocateBytes } from '../../core/native/formats';
import { open } from '../../core/platform/files';
import { type DataFile, fileName } from '../bytes/source';

/** The most that one buffer, page, or column of a batch may take, compressed or not. */
export const MAX_BLOCK_BYTES = 2 ** 31 - 1;

/** The plain error becomes a PARSE_ERROR that names the file, like those of the libraries. */
export function ensure(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

interface Handle {
  read(into: Uint8Array, at: number, length: number, start: number): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

const blobHandle = (blob: Blob): Handle => ({
  async read(into, at, length, start) {
    const bytes = new Uint8Array(await blob.slice(start, start + length).arrayBuffer());
    into.set(bytes, at);
    return { bytesRead: bytes.length };
  },
  async close() {},
});

export class BinaryFile {
  private readonly spare: Buffer<ArrayBuffer>[] = [];

  private constructor(
    readonly path: string,
    readonly size: number,
    private readonly handle: Handle,
  ) {}

  static async open(file: DataFile): Promise<BinaryFile> {
    if (typeof file !== 'string')
      return new BinaryFile(fileName(file), file.size, blobHandle(file));
    const handle = await open(file);
    return new BinaryFile(file, (await handle.stat()).size, handle);
  }

  checkDeclared(count: number, unit: string, limit = MAX_BLOCK_BYTES): void {
    ensure(Number.isInteger(count) && count >= 0, `it declares ${count} ${unit}`);
    if (count <= limit) return;
    throw new FoldraceError(
      'LIMIT_EXCEEDED',
      `${this.path} declares ${count} ${unit}; the limit is ${limit}.`,
    );
  }

  /** Jobs read the bytes without a copy. They lie in `room` if that is large enough. */
  async read(
    start: number,
    length: number,
    room?: Buffer<ArrayBuffer>,
  ): Promise<Buffer<ArrayBuffer>> {
    const isInside = start >= 0 && length >= 0 && start + length <= this.size;
    ensure(isInside, `it has ${this.size} bytes, but refers to ${length} at ${start}`);
    this.checkDeclared(length, 'bytes in one block');
    const fits = room && room.buffer.byteLength >= length;
    const bytes = fits ? Buffer.from(room.buffer, 0, length) : allocateBytes(length);
    for (let done = 0; done < length; ) {
      const { bytesRead } = await this.handle.read(bytes, done, length - done, start + done);
      ensure(bytesRead > 0, 'it shrank while being read');
      done += bytesRead;
    }
    return bytes;
  }

  /** Lends the bytes to `use`, and keeps their memory for a later read: new pages are slow. */
  async borrow(
    start: number,
    length: number,
    use: (bytes: Buffer) => Promise<void>,
  ): Promise<void> {
    const bytes = await this.read(start, length, this.spare.pop());
    await use(bytes);
    this.spare.push(bytes);
  }

  async hasText(start: number, text: string): Promise<boolean> {
    if (start < 0 || start + text.length > this.size) return false;
    return (await this.read(start, text.length)).toString('latin1') === text;
  }

  close(): Promise<void> {
    return this.handle.close();
  }
}

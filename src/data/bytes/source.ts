import { ioError } from '../../core/files/io-error';
import { allocateFloat64 } from '../../core/native/call';
import { open, stat } from '../../core/platform/files';

/** Bytes that can be read from their start more than once. */
export interface ByteSource {
  /** What messages call it. */
  name: string;
  /** Set where these are the bytes of a regular file, from `begin` to its end. */
  file?: { path: string; begin: number };
  /** Chunks cut anywhere, best of about `bytes`. Each is valid until the next is asked for. */
  chunks(bytes: number): AsyncIterable<Uint8Array>;
}

/** A file's path, or its content, such as a `File` that was dropped on a page. */
export type DataFile = string | Blob;

export const isDataFile = (data: unknown): data is DataFile =>
  typeof data === 'string' || data instanceof Blob;

/** What messages call it. */
export const fileName = (file: DataFile): string =>
  typeof file === 'string' ? file : (file as { name?: string }).name || 'The data given';

const failure =
  (name: string) =>
  (cause: unknown): never => {
    throw ioError('read', name, cause);
  };

function blobSource(blob: Blob, name: string): ByteSource {
  const fail = failure(name);
  async function* chunks(bytes: number): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < blob.size; at += bytes) {
      yield new Uint8Array(
        await blob
          .slice(at, at + bytes)
          .arrayBuffer()
          .catch(fail),
      );
    }
  }
  return { name, chunks };
}

export const fileSource = (file: DataFile, name = fileName(file)): ByteSource =>
  typeof file === 'string' ? pathSource(file, name) : blobSource(file, name);

function pathSource(path: string, name: string): ByteSource {
  const fail = failure(name);

  /** Two buffers take turns, so that one fills while the other is parsed. */
  async function* chunks(bytes: number): AsyncGenerator<Uint8Array> {
    const stats = await stat(path).catch(fail);
    if (!stats.isFile()) fail(new Error('it is no regular file'));
    const words = Math.floor(Math.min(bytes, stats.size) / 8) + 1;
    const buffers = [0, 1].map(() => new Uint8Array(allocateFloat64(words).buffer));
    const file = await open(path).catch(fail);
    const read = (turn: number): Promise<Uint8Array> => {
      const chunk = file
        .read(buffers[turn % 2])
        .then((got) => got.buffer.subarray(0, got.bytesRead), fail);
      // It is awaited only later, or never if the reader stops.
      chunk.catch(() => {});
      return chunk;
    };
    try {
      let next = read(0);
      for (let turn = 1, chunk = await next; chunk.length > 0; turn++, chunk = await next) {
        next = read(turn);
        yield chunk;
      }
    } finally {
      await file.close();
    }
  }

  return { name, file: { path, begin: 0 }, chunks };
}

export function withoutFirst(count: number, { name, file, chunks }: ByteSource): ByteSource {
  return {
    name,
    file: file && { ...file, begin: file.begin + count },
    async *chunks(bytes) {
      let left = count;
      for await (const chunk of chunks(bytes)) {
        yield chunk.subarray(left);
        left = Math.max(0, left - chunk.length);
      }
    },
  };
}

/** A copy of the first `bytes`, or of all there are. */
export async function readHead(source: ByteSource, bytes: number): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of source.chunks(Math.min(bytes, 1 << 20))) {
    parts.push(Buffer.from(chunk));
    size += chunk.length;
    if (size >= bytes) break;
  }
  return Buffer.concat(parts, Math.min(size, bytes));
}

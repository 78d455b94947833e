import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { FoldraceError } from '../../core/errors';
import { abortError } from '../../core/native/job';
import type { ByteSource } from './source';

/** Tables shrink 3 to 30 times, and bombs about 1,000 times. Small files may shrink any amount. */
const MAX_RATIO = 250;
const ALWAYS_ALLOWED_BYTES = 512 << 20;
const INPUT_BYTES = 256 << 10;
const OUTPUT_BYTES = 1 << 20;

async function* copies(source: ByteSource): AsyncGenerator<Buffer> {
  for await (const chunk of source.chunks(INPUT_BYTES)) yield Buffer.from(chunk);
}

async function* inflate(source: ByteSource, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: OUTPUT_BYTES });
  // A failure of either stream comes out of the loop below.
  pipeline(Readable.from(copies(source), { highWaterMark: 1 }), gunzip, () => {});
  let total = 0;
  try {
    for await (const chunk of gunzip) {
      if (signal?.aborted) throw abortError(signal);
      total += chunk.length;
      if (total > Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * gunzip.bytesWritten)) {
        throw new FoldraceError(
          'LIMIT_EXCEEDED',
          `${source.name} unpacks to over ${ALWAYS_ALLOWED_BYTES >> 20} MiB and over ${MAX_RATIO} ` +
            'times its size, which is the limit. If you trust the file, unpack it first.',
        );
      }
      yield chunk;
    }
  } catch (cause) {
    if (cause instanceof FoldraceError) throw cause;
    const { code, message } = cause as NodeJS.ErrnoException;
    const fault = code === 'Z_BUF_ERROR' ? 'cut short' : `damaged (${message})`;
    throw new FoldraceError('PARSE_ERROR', `${source.name} is a gzip file that is ${fault}.`, {
      cause,
    });
  }
}

/** The members of a gzip file, one after another. */
export function gunzipped(source: ByteSource, signal?: AbortSignal): ByteSource {
  return { name: source.name, chunks: () => inflate(source, signal) };
}

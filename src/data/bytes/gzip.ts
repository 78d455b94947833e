import { FoldraceError } from '../../core/errors';
import { abortError } from '../../core/native/job';
import { gunzipChunks } from '../../core/platform/codecs';
import type { ByteSource } from './source';

/** Tables shrink 3 to 30 times, and bombs about 1,000 times. Small files may shrink any amount. */
const MAX_RATIO = 250;
const ALWAYS_ALLOWED_BYTES = 512 << 20;
const INPUT_BYTES = 256 << 10;

async function* inflate(source: ByteSource, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  let packed = 0;
  let total = 0;
  async function* copies(): AsyncGenerator<Uint8Array> {
    for await (const chunk of source.chunks(INPUT_BYTES)) {
      packed += chunk.length;
      yield new Uint8Array(chunk);
    }
  }
  try {
    for await (const chunk of gunzipChunks(copies())) {
      if (signal?.aborted) throw abortError(signal);
      total += chunk.length;
      if (total > Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * packed)) {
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

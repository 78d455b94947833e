// Node's compression. The bundles for other hosts take web/codecs.ts in its place.
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';

const OUTPUT_BYTES = 1 << 20;

export function gunzipChunks(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  const gunzip = zlib.createGunzip({ chunkSize: OUTPUT_BYTES });
  // A failure of either stream comes out of the loop over the result.
  return pipeline(Readable.from(chunks, { highWaterMark: 1 }), gunzip, () => {});
}

/** These fail rather than give more than `size` bytes. */
export const gunzip = (packed: Uint8Array, size: number): Promise<Uint8Array> =>
  promisify(zlib.gunzip)(packed, { maxOutputLength: size || 1 });

export const unbrotli: typeof gunzip | undefined = (packed, size) =>
  promisify(zlib.brotliDecompress)(packed, { maxOutputLength: size || 1 });

export const gzip: (plain: string | Uint8Array) => Promise<Uint8Array> = promisify(zlib.gzip);

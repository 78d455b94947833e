import type * as Node from '../codecs';

export async function* gunzipChunks(
  chunks: AsyncIterable<Uint8Array> | Uint8Array[],
): AsyncGenerator<Uint8Array> {
  const source = (async function* () {
    yield* chunks;
  })();
  const reader = new ReadableStream({
    async pull(controller) {
      const { done, value } = await source.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  })
    .pipeThrough(new DecompressionStream('gzip'))
    .getReader();
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

export const gunzip: typeof Node.gunzip = async (packed, size) => {
  const plain = new Uint8Array(size);
  let end = 0;
  for await (const chunk of gunzipChunks([packed])) {
    plain.set(chunk, end);
    end += chunk.length;
  }
  return plain.subarray(0, end);
};

export const unbrotli = undefined;
/** Only files are compressed, and there are none. */
export const gzip = undefined;

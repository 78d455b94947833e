// The compression that libraries undo, never to more bytes than the file declared.

import { allocateBytes } from '../../core/native/formats';
import { gunzip, unbrotli } from '../../core/platform/codecs';
import { nextTurn } from '../../core/platform/host';
import { ensure } from './columnar-bytes';

type Decompressor = (packed: Uint8Array, size: number) => Promise<Uint8Array>;

const WRONG_SIZE = 'a compressed block does not have its declared size';
const ZSTD_BYTES_A_TURN = 1 << 17;

/** Node's own is newer than the oldest Node that is supported. */
export const decompressZstd: Decompressor = async (packed, size) => {
  const { Decompress }: typeof import('fzstd') = require('fzstd');
  const output = allocateBytes(size);
  let end = 0;
  const stream = new Decompress((part) => {
    ensure(end + part.length <= size, WRONG_SIZE);
    output.set(part, end);
    end += part.length;
  });
  for (let at = 0; at < packed.length; at += ZSTD_BYTES_A_TURN) {
    await nextTurn();
    stream.push(
      packed.subarray(at, at + ZSTD_BYTES_A_TURN),
      at + ZSTD_BYTES_A_TURN >= packed.length,
    );
  }
  ensure(end === size, WRONG_SIZE);
  return output;
};

/** By Parquet's names. */
export const DECOMPRESSORS: Record<string, Decompressor | undefined> = {
  GZIP: gunzip,
  BROTLI: unbrotli,
  ZSTD: decompressZstd,
};

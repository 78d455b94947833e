// The outside of a model file: prefix, header, models and checksum (see docs/model-files.md).

import { FoldraceError } from '../../core/errors';
import { nextTurn, sha256 } from '../../core/platform/host';
import { FORMAT_VERSION } from '../../core/version';

const MAGIC = Buffer.from('FOLDRACE');
const AT = { version: 8, fileLength: 12, headerLength: 20 };
export const PREFIX_BYTES = 24;
const CHECKSUM_BYTES = 32;
const HASHED_AT_ONCE = 1 << 20;

export interface Contents {
  header: string;
  models: Uint8Array;
}

/** `name` is the file's, as a sentence begins with it. */
export function invalidModel(name: string, cause: string): FoldraceError {
  return new FoldraceError('INVALID_MODEL', `${name} ${cause}.`);
}

export function damaged(name: string, fault: string): FoldraceError {
  return invalidModel(name, `is damaged: ${fault}`);
}

async function checksum(pieces: Uint8Array[]): Promise<Buffer> {
  const hash = sha256();
  for (const piece of pieces) {
    for (let at = 0; at < piece.length; at += HASHED_AT_ONCE) {
      if (at > 0) await nextTurn();
      hash.update(piece.subarray(at, at + HASHED_AT_ONCE));
    }
  }
  return Buffer.from(hash.digest());
}

/** The file's bytes, in pieces. */
export async function pack({ header, models }: Contents): Promise<Uint8Array[]> {
  const text = Buffer.from(header);
  const prefix = Buffer.alloc(PREFIX_BYTES);
  MAGIC.copy(prefix);
  prefix.writeUInt32LE(FORMAT_VERSION, AT.version);
  const length = PREFIX_BYTES + text.length + models.length + CHECKSUM_BYTES;
  prefix.writeBigUInt64LE(BigInt(length), AT.fileLength);
  prefix.writeUInt32LE(text.length, AT.headerLength);
  const pieces = [prefix, text, models];
  return [...pieces, await checksum(pieces)];
}

/** The version's last byte is 0, which tells a model from a table whose header begins alike. */
export const beginsLikeModel = (start: Buffer): boolean =>
  start.subarray(0, MAGIC.length).equals(MAGIC) && start[AT.fileLength - 1] === 0;

/** Refuses what its first bytes and its size give away, before the rest is read. */
export function checkPrefix(name: string, start: Uint8Array, size: number): void {
  const prefix = Buffer.from(start.subarray(0, PREFIX_BYTES));
  if (!prefix.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, prefix.length)))
    throw invalidModel(name, `is not a model file: it does not begin with "${MAGIC}"`);
  if (size < PREFIX_BYTES + CHECKSUM_BYTES)
    throw invalidModel(name, `is cut short: it has only ${size} bytes`);
  const expected = prefix.readBigUInt64LE(AT.fileLength);
  const sizes = `expected ${expected} bytes, found ${size}`;
  if (size < expected) throw invalidModel(name, `is cut short: ${sizes}`);
  if (size > expected) throw damaged(name, sizes);
}

/** The bytes have passed `checkPrefix`. */
export async function unpack(name: string, bytes: Buffer): Promise<Contents & { version: number }> {
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (!(await checksum([body])).equals(bytes.subarray(body.length)))
    throw damaged(name, 'its checksum does not match');
  const version = body.readUInt32LE(AT.version);
  if (version > FORMAT_VERSION) {
    throw invalidModel(
      name,
      `has a newer format, ${version}, than this foldrace reads, ${FORMAT_VERSION}. Upgrade foldrace`,
    );
  }
  const headerEnd = PREFIX_BYTES + body.readUInt32LE(AT.headerLength);
  if (version === 0 || headerEnd > body.length) throw damaged(name, 'its prefix is invalid');
  return {
    version,
    header: body.toString('utf8', PREFIX_BYTES, headerEnd),
    models: body.subarray(headerEnd),
  };
}

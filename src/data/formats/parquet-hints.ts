// Types that Parquet has no word for, which writers note in the footer's keys and values.
import type { KeyValue } from 'hyparquet' with { 'resolution-mode': 'import' };
import type { StoredType } from '../arrow/stored';
import { storedType } from '../arrow/types';
import { decodeFields, decodeMessage } from './arrow-ipc-metadata';

export const ARROW_SCHEMA_KEY = 'ARROW:schema';
const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';
const HINTED = ['integer', 'timestamp', 'date', 'time', 'duration'];

function arrowHints(note: Buffer): [string, StoredType | undefined][] {
  const { header } = decodeMessage(note.subarray(note.readInt32LE() === -1 ? 8 : 4));
  return decodeFields(header).map(({ name, type }) => {
    const stored = storedType(type);
    return [name, stored && HINTED.includes(stored.kind) ? stored : undefined];
  });
}

/** Spark's intervals of days to seconds are microseconds. */
function sparkHints(json: string): [string, StoredType][] {
  const fields: { name: string; type: unknown }[] = JSON.parse(json).fields;
  return fields
    .filter(({ type }) => typeof type === 'string' && /^interval (day|hour|min|sec)/.test(type))
    .map(({ name }) => [name, { kind: 'duration', scale: 6 }]);
}

/** By column name. */
export function typeHints(notes: KeyValue[] = []): Map<string, StoredType | undefined> {
  return new Map(
    notes.flatMap(({ key, value }) => {
      try {
        if (value && key === ARROW_SCHEMA_KEY) return arrowHints(Buffer.from(value, 'base64'));
        return value && key === SPARK_SCHEMA_KEY ? sparkHints(value) : [];
      } catch (cause) {
        throw new Error(`its note ${key}, which gives the units of time, is invalid`, { cause });
      }
    }),
  );
}

// The names of `key=value` folders, as Hive and Spark escape them.
import { writtenType } from '../arrow/stored';
import { formatValue } from '../convert';
import { MISSING_PARTITION } from '../formats/partition';
import type { Column } from '../frame';

const UNSAFE =
  process.platform === 'win32'
    ? /[^ -~\x80-\uffff]|["#%'*/:=?\\{[\]^ <>|]|\.$/g
    : /[^ -~\x80-\uffff]|["#%'*/:=?\\{[\]^]/g;

const percent = (character: string): string =>
  `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;

/** Spark infers dates and timestamps from these forms, and not from ISO's T and Z. */
function dateText(iso: string): string {
  return iso.replace(/(T00:00:00)?(\.0+)?Z?$/, '').replace('T', ' ');
}

/** A column's value in a row, as a number or code. */
export function folderName(column: Column, value: number): string {
  const plain = column.type === 'text' ? column.levels[value] : formatValue(column.type, value);
  const text = plain && writtenType(column).kind === 'timestamp' ? dateText(plain) : plain;
  // Readers pass over folders that begin with a point or an underscore.
  const key = column.name.replace(UNSAFE, percent).replace(/^[._]/, percent);
  if (!text) return `${key}=${MISSING_PARTITION}`;
  return `${key}=${text.replace(text === MISSING_PARTITION ? /^_/ : UNSAFE, percent)}`;
}

// The columns that `key=value` folders stand for.
import { decodePercents } from '../../core/platform/files';

export interface Part {
  path: string;
  /** From the `key=value` folders above the file, outermost first. Null is a missing value. */
  partition: [name: string, value: string | null][];
  /** The partition columns that a table's log declares to be text. */
  textKeys?: string[];
}

export const MISSING_PARTITION = '__HIVE_DEFAULT_PARTITION__';

export const isPartition = (folderName: string): boolean => /^[^=]+=/.test(folderName);

export function partitionOf(folderNames: string[]): Part['partition'] {
  return folderNames.filter(isPartition).map((name) => {
    const [key, value] = name.split(/=(.*)/s);
    const isMissing = value === MISSING_PARTITION || value === '';
    return [decodePercents(key), isMissing ? null : decodePercents(value)];
  });
}

// One type for each kept column of a folder, whatever each part calls it.

import type { RunOptions } from '../../core/options';
import { floatText } from '../arrow/exact-text';
import { commonType, type KeptColumn, type StoredType } from '../arrow/stored';
import { formatValue, textColumn } from '../convert';

/** Plain data, so it can be sent to other processes. */
export type StoredTypes = [name: string, type: StoredType][];

export function commonTypes(all: StoredTypes): StoredTypes {
  const common = new Map<string, StoredType>();
  for (const [name, type] of all) common.set(name, commonType(common.get(name) ?? type, type));
  return [...common];
}

/** A column without an entry in `types` is text. */
export async function asCommonTypes(
  columns: KeptColumn[],
  types: StoredTypes,
  run: RunOptions,
): Promise<KeptColumn[]> {
  const known = new Map(types);
  const result: KeptColumn[] = [];
  for (const column of columns) {
    const stored = known.get(column.name) ?? { kind: 'text' };
    if (column.type === 'text' || stored.kind !== 'text') {
      result.push({ ...column, stored });
      continue;
    }
    const { name, type, values } = column;
    const textAt = (row: number) =>
      type === 'number' && values[row] === 0
        ? floatText(values[row], 64)
        : formatValue(type, values[row]);
    result.push({ ...(await textColumn(name, values.length, textAt, run)), stored });
  }
  return result;
}

// Columns that name the rows, and so teach a model nothing about other rows.

import type { Warning } from '../../core/errors';
import { sortedDistinct, summarize } from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { show } from '../../core/text/show';
import type { NumericColumn } from '../../data/frame';

/** Below this many values, even all-different ones may be real categories or measurements. */
const MIN_IDENTIFIERS = 20;
const IDENTIFIER_WORD =
  /(^|[^a-z])(id|uid|key|index|idx|row|rowid|rownames|serial|record|no|nr|num|number|code|column1|unnamed: 0)$/;

export async function isNumberedIdentifier(
  { name, values }: NumericColumn,
  { signal, threads }: RunOptions,
): Promise<boolean> {
  const words = name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase();
  if (values.length <= MIN_IDENTIFIERS || !IDENTIFIER_WORD.test(words)) return false;
  const { present, areWhole } = summarize(values);
  if (present < values.length || !areWhole) return false;
  // A file without a header also begins with column1: there, only a row counter is suspect.
  if (name === 'column1') return values.every((value, row) => value === values[0] + row);
  return (await sortedDistinct(values, { signal, threads })).values.length === values.length;
}

/** Why a column looks like an identifier or free text, if it does. It may be distinct in `share` of its rows. */
export function manyValuesSign(distinct: number, present: number, share = 0.5): string | undefined {
  return distinct > MIN_IDENTIFIERS && distinct > share * present
    ? `${distinct} different values in ${present} rows`
    : undefined;
}

export function identifierWarning(
  name: string,
  sign: string,
  kinds = 'an identifier or free text',
): Warning {
  return {
    code: 'IDENTIFIER_COLUMN',
    message: `Left out ${show(name)}, which looks like ${kinds} (${sign}). Name it in \`features\` to use it.`,
  };
}

// Text that only the user can settle: numbers that may be codes, and spellings that may be distinct.

import type { Warning } from '../core/errors';
import { counted, show, showList } from '../core/text/show';
import { parseNumber } from './cells';
import { levelCounts } from './columns';
import type { Column } from './frame';
import { alikeSets, folded } from './spellings';
import { MAX_DETECTED_CLASSES } from './task';

/** A text column's values, each with the number of its rows. */
export type TextCounts = [text: string, rows: number][];

/** More values than this are identifiers or free text, and the first of them tell enough. */
export const MAX_EXAMINED = 10_000;
const MAX_NAMED = 3;
/** Two numbers are learnt as well as categories as they are as quantities. */
const MIN_NUMBERS = 3;
const MAX_EXACT_DIGITS = 15;
const FORMATTED = /^[-+]?[$€£]?\d+([.,]\d{3})*([.,]\d+)? ?[%€]?$/;

/** Digits that a number would not give back. */
export const isCode = (text: string): boolean => /^(0\d+|\+?\d{16,})$/.test(text);

/** Nothing, unless the column is text. */
export function countTexts(column: Column, most = MAX_EXAMINED): TextCounts {
  if (column.type !== 'text') return [];
  const { levels } = column;
  const rows = levelCounts(column);
  const counts: TextCounts = [];
  for (let code = 0; code < levels.length && counts.length < most; code++)
    if (rows[code] > 0) counts.push([levels[code], rows[code]]);
  return counts;
}

const rowsOf = (counts: TextCounts): number => counts.reduce((sum, [, rows]) => sum + rows, 0);
const isNumber = (text: string): boolean => parseNumber(text) !== undefined || FORMATTED.test(text);

function mostlyNumbers(name: string, counts: TextCounts, isTarget: boolean): Warning[] {
  const numbers = counts.filter(([text]) => isNumber(text));
  if (numbers.length < MIN_NUMBERS || rowsOf(numbers) * 2 <= rowsOf(counts)) return [];
  const areFewIntegers =
    numbers.length <= MAX_DETECTED_CLASSES &&
    numbers.every(([text]) => Number.isInteger(Number(text)));
  if (areFewIntegers || (!isTarget && numbers.some(([text]) => isCode(text)))) return [];
  const words = counts
    .filter(([text]) => text !== '' && !isNumber(text))
    .sort(([, a], [, b]) => b - a)
    .map(([text]) => text);
  const subject = `${isTarget ? 'The target' : 'Column'} ${show(name)}`;
  const cause =
    words.length > 0
      ? `is mostly numbers, but is read as text because of ${showList(words)}`
      : `holds numbers as text, such as ${show(numbers[0][0])}`;
  const effect = isTarget
    ? `it has ${counted(counts.length, 'class', 'classes')}`
    : 'each number is a category of its own';
  const listing =
    words.length > 0
      ? `list ${words.length === 1 ? 'that word' : 'those words'} in the \`missing\` option and `
      : '';
  return [
    {
      code: 'MOSTLY_NUMBERS',
      message:
        `${subject} ${cause}, so ${effect}. To use the numbers, ${listing}set the \`types\` ` +
        `option: { ${show(name)}: "number" }. To keep the text, give the type "text".`,
    },
  ];
}

/** The same for texts that differ only in letter case, spaces, or how a number is written. */
function meaningOf(text: string): string | number {
  const bare = folded(text);
  return (bare.length <= MAX_EXACT_DIGITS ? parseNumber(bare) : undefined) ?? bare;
}

function spellingWarnings(name: string, texts: string[], isTarget: boolean): Warning[] {
  const sets = alikeSets(texts, meaningOf);
  if (sets.length === 0) return [];
  const more = sets.length > MAX_NAMED ? `; and ${sets.length - MAX_NAMED} more` : '';
  const named = sets.slice(0, MAX_NAMED).map(showList).join('; ') + more;
  return [
    {
      code: 'MIXED_SPELLINGS',
      message:
        `${isTarget ? 'The target' : 'Column'} ${show(name)} has values that differ only in ` +
        `spelling: ${named}. Each is a ${isTarget ? 'class' : 'category'} of its own. Where they ` +
        'mean the same, spell them alike in the data.',
    },
  ];
}

export interface TextUse {
  isTarget?: boolean;
  /** Whether the caller asked for categories, so that numbers among them are no surprise. */
  isMeant?: boolean;
  /** Whether the column goes unused as text, so that its spellings do not matter. */
  isLeftOut?: boolean;
}

export function textWarnings(
  name: string,
  counts: TextCounts,
  { isTarget = false, isMeant = false, isLeftOut = false }: TextUse,
): Warning[] {
  if (counts.length === 0) return [];
  const numeric = isMeant ? [] : mostlyNumbers(name, counts, isTarget);
  if (numeric.length > 0 || isLeftOut || counts.length >= MAX_EXAMINED) return numeric;
  return spellingWarnings(
    name,
    counts.map(([text]) => text),
    isTarget,
  );
}

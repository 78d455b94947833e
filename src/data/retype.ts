// Settles what a column of text holds once all of it has been seen: numbers, dates or times of day,
// perhaps with words such as "unknown" among them; or else categories, perhaps in several spellings.
import type { Warning } from '../core/errors';
import type { RunOptions } from '../core/options';
import { counted, show, showList } from '../core/text/show';
import { areStrays, MISSING } from './cells';
import { convertColumn, mapLevels } from './convert';
import type { CellFormat, Column, TextColumn } from './frame';
import { sortLabels } from './labels';
import { commonestSpellings } from './spellings';
import { MAX_DETECTED_CLASSES } from './task';
import type { Fit, TextSurvey } from './text-survey';

/**
 * What a column is for. A `quantity` orders the rows or is a regression's target, a `target` may yet
 * be classes, and `names` are classes or groups. A column of a `table` may become any of these.
 */
export type Role = 'feature' | 'quantity' | 'target' | 'names' | 'table';

/** Plain data, so that it can be sent to Spark's tasks. */
export type Retyping =
  | { type: 'text'; spellings: Map<string, string> }
  | { type: Fit['type']; reading: CellFormat; warning?: Warning };

export interface Verdict {
  retyping?: Retyping;
  /**
   * Set where some cells look like slips. Under these markers of a missing value, a reader that
   * is not told to `keepText` will name the line of the first.
   */
  recheck?: { type: Fit['type']; missing: readonly string[] };
}

const MAX_MARKERS = 10;
const MIN_VALUES = 3;
const HOUR = 3_600_000;
/** A cell that no slip of a number or a date gives: a word, a bound such as <5 or 90+, or 0000-00-00. */
const MARKER = /^\D+$|^[<>≤≥]=? ?[\d.,]+$|^\d+\+$|^0000-00-00/;

/** The refused cells that stand for a missing value. One must come again; a header's name is none. */
function markersOf(name: string, { refused }: Fit): string[] {
  const words = [...refused].filter(([cell]) => MARKER.test(cell) && cell !== name);
  const areMeant = words.length <= MAX_MARKERS && words.some(([, rows]) => rows > 1);
  return areMeant ? sortLabels(words.map(([cell]) => cell)) : [];
}

/** Offsets an hour apart are one place's summer and winter, for which UTC serves. */
const spansZones = ({ offsets }: Fit): boolean =>
  Math.max(...offsets) - Math.min(...offsets) > HOUR;

/** Whether the values teach more than the same cells would as categories. */
function isBetterTyped(fit: Fit, markers: number, role: Role): boolean {
  const { type, reading, values, hasFractions, hasCodes, offsets } = fit;
  if (role === 'table' && (reading.clock || spansZones(fit))) return false;
  if ([...offsets].some(Boolean)) return true;
  if (hasCodes || values.size < MIN_VALUES || (role === 'table' && markers === 0)) return false;
  const areMany = values.size > MAX_DETECTED_CLASSES;
  const isNumber = type === 'number' && !reading.clock;
  // Whole numbers that were stored as text may be codes.
  if (isNumber && markers === 0) return areMany && hasFractions;
  if (areMany || (hasFractions && markers <= 1)) return true;
  return (role === 'feature' || role === 'quantity') && (markers <= 1 || !isNumber);
}

function markerWarning(name: string, fit: Fit, markers: string[], rows: number): Warning {
  const kind = fit.reading.clock ? 'times' : `${fit.type}s`;
  return {
    code: 'WORDS_AS_MISSING',
    message:
      `Column ${show(name)} is read as ${kind}, with ${showList(markers)} as a missing value in ` +
      `${counted(rows, 'row')}. To use categories instead, set the \`types\` option: { ${show(name)}: "text" }.`,
  };
}

/** Undefined where the column stays text beyond doubt. */
function typedVerdict(
  name: string,
  { fits, decimal }: TextSurvey,
  role: Role,
  given: CellFormat,
): Verdict | undefined {
  const isLikely = (fit: Fit): number => Number(!!decimal && fit.reading.decimal === decimal);
  const [fit, next] = fits
    .filter((each) => each !== undefined)
    .sort((a, b) => b.rows - a.rows || isLikely(b) - isLikely(a));
  if (!fit?.rows) return undefined;
  const markers = markersOf(name, fit);
  const rowsOf = (cells: string[]): number =>
    cells.reduce((sum, cell) => sum + (fit.refused.get(cell) as number), 0);
  const slips = rowsOf([...fit.refused.keys()]) - rowsOf(markers);
  const missing = [...(given.missing ?? MISSING), ...markers];
  const recheck = { type: fit.type, missing };
  const isBetter = isBetterTyped(fit, markers.length, role);
  if (markers.length > 0 && !isBetter) return undefined;
  if (slips > 0) return areStrays(slips, fit.rows) ? { recheck } : undefined;
  if (!isBetter) return undefined;
  // Where the other mark or order fits as well, the cells settle neither.
  const isSettled = next?.rows !== fit.rows || isLikely(fit) > 0;
  if (!isSettled && fit.isTwofold && (fit.type === 'date' || fit.hasCommas)) return { recheck };
  const reading: CellFormat = {
    decimal: given.decimal,
    dateOrder: given.dateOrder,
    ...(isSettled && fit.reading),
    ...(role === 'feature' && spansZones(fit) && { localTime: true }),
    ...((markers.length > 0 || given.missing) && { missing }),
  };
  const warning =
    markers.length > 0 ? markerWarning(name, fit, markers, rowsOf(markers)) : undefined;
  return { retyping: { type: fit.type, reading, warning } };
}

/** `given` is what the caller said of the cells. */
export function judgeText(
  name: string,
  survey: TextSurvey,
  role: Role,
  given: CellFormat,
): Verdict {
  const typed = role === 'names' ? undefined : typedVerdict(name, survey, role, given);
  if (typed?.retyping || role === 'table' || !survey.counts) return typed ?? {};
  const spellings = commonestSpellings(survey.counts);
  return { ...typed, ...(spellings.size > 0 && { retyping: { type: 'text', spellings } }) };
}

export async function retype(
  column: TextColumn,
  retyping: Retyping,
  run: RunOptions,
): Promise<Column> {
  if (retyping.type !== 'text') return convertColumn(column, retyping.type, retyping.reading, run);
  return mapLevels(column, (level) => retyping.spellings.get(level) ?? level, run);
}

export const retypingWarnings = (retyping?: Retyping): Warning[] =>
  retyping && retyping.type !== 'text' && retyping.warning ? [retyping.warning] : [];

// Codes and addresses differ in every row, but share parts: a prefix, a folder, a domain. Such a
// column is a category of its shared parts, and the rest of each cell is never used or saved.

import type { RunOptions } from '../../core/options';
import { inTurns } from '../../core/turns';
import { orderOf } from '../../data/cells';

/** Which parts of a cell make its category. */
export interface SharedParts {
  /** Between the fields of a cell. Where it is empty, the one field is the letters that lead. */
  separator: string;
  /** The places of the shared fields, ascending. */
  fields: number[];
}

export const SEPARATORS = ['/', '-', '_', '.', ':', '|', '#', '?', '\\', ' ', '', '@'];
export const MOST_FIELDS = 8;

/** A part is shared once so many different cells have it. */
const FEWEST_CELLS = 5;
const MOST_LEVELS = 1000;
const SAMPLED_CELLS = 4000;
/** A further field must leave nearly as many cells with a category as there were without it. */
const KEPT_SHARE = 0.95;

/** The cell up to its last shared field, with `*` for the other fields: `*@example.com`. */
export function sharedPart(cell: string, { separator, fields }: SharedParts): string {
  if (separator === '') return cell.replace(/[^A-Za-z].*/s, '');
  const own = cell.split(separator, fields[fields.length - 1] + 1);
  if (own.length <= fields[0]) return '';
  return own.map((field, place) => (fields.includes(place) ? field : '*')).join(separator);
}

/** For ONNX: a regular expression that matches the cells whose shared part is `level`. */
export function patternOf(level: string, { separator, fields }: SharedParts): string {
  if (separator === '') return `(?s)${level}([^A-Za-z].*)?`;
  const quoted = (text: string): string => text.replace(/[$()*+.?[\\\]^{|}-]/g, '\\$&');
  const between = quoted(separator);
  const own = level
    .split(separator)
    .map((field, place) => (fields.includes(place) ? quoted(field) : `[^${between}]*`));
  const rest = own.length > fields[fields.length - 1] ? `(${between}.*)?` : '';
  return `(?s)${own.join(between)}${rest}`;
}

interface Found {
  parts: SharedParts;
  levels: string[];
  /** How many of the cells have one of the levels. */
  covered: number;
}

async function levelsUnder(cells: string[], parts: SharedParts, run: RunOptions): Promise<Found> {
  const counts = new Map<string, number>();
  await inTurns(cells.length, run.signal, (begin, end) => {
    for (const cell of cells.slice(begin, end)) {
      const part = sharedPart(cell, parts);
      counts.set(part, (counts.get(part) ?? 0) + 1);
    }
  });
  const shared = [...counts]
    .filter(([part, count]) => count >= FEWEST_CELLS && part !== '')
    .sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1))
    .slice(0, MOST_LEVELS);
  const covered = shared.reduce((sum, [, count]) => sum + count, 0);
  return { parts, levels: shared.map(([part]) => part), covered };
}

/** Takes each field in turn that divides the cells further. */
async function fieldsBetween(
  cells: string[],
  separator: string,
  run: RunOptions,
): Promise<Found | undefined> {
  const isDivided = (cell: string): boolean =>
    separator === '' ? /^[A-Za-z]+\d+$/.test(cell) : cell.includes(separator);
  if (2 * cells.filter(isDivided).length < cells.length) return undefined;
  // Of an e-mail address, only the domain.
  const places = { '': [0], '@': [1] }[separator] ?? new Array(MOST_FIELDS).keys();
  let best: Found | undefined;
  for (const place of places) {
    const fields = [...(best?.parts.fields ?? []), place];
    const found = await levelsUnder(cells, { separator, fields }, run);
    const needed = best ? KEPT_SHARE * best.covered : cells.length / 2;
    if (found.levels.length > (best?.levels.length ?? 1) && found.covered >= needed) best = found;
  }
  return best;
}

/** Up to `most` of the items, a whole number of places apart. */
export function evenSample<Item>(items: ArrayLike<Item>, most: number): Item[] {
  const step = Math.ceil(items.length / most);
  return Array.from({ length: Math.ceil(items.length / step) }, (_, at) => items[at * step]);
}

/** `cells` are distinct. Undefined where they share nothing that tells some from others. */
export async function findSharedParts(
  cells: string[],
  run: RunOptions,
): Promise<Found | undefined> {
  // Sorted, so that the choice does not depend on the order of the rows.
  const sample = evenSample(await orderOf(cells, run), SAMPLED_CELLS).map((at) => cells[at]);
  const areAddresses = 2 * sample.filter((cell) => /^[^@/]+@/.test(cell)).length > sample.length;
  let best: Found | undefined;
  for (const separator of areAddresses ? ['@'] : SEPARATORS) {
    const found = await fieldsBetween(sample, separator, run);
    if (found && found.levels.length > (best?.levels.length ?? 0)) best = found;
  }
  return best && levelsUnder(cells, best.parts, run);
}

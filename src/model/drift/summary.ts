// What a model keeps of a column's training rows: counts in a few bins, and no row's own value.
import {
  binsOf,
  countCodes,
  gather,
  presentRows,
  sorted,
  summarize,
} from '../../core/native/columns';
import type { RunOptions } from '../../core/options';
import { takeBreak } from '../../core/turns';
import { findColumn } from '../../data/columns';
import { type Column, cellsOf } from '../../data/frame';
import { evenlySpaced } from '../../splits/rows';
import { type ColumnSummary, encodeFeature, type Feature } from '../problem/features';
import type { Problem, Schema } from '../problem/problem';

const BINS = 10;
const MOST_CATEGORIES = 15;
const SAMPLED_ROWS = 20_011;

/** The next number up, or nearly. With it, a value that many rows share gets a bin of its own. */
export const justAbove = (value: number): number =>
  value + Math.max(Math.abs(value) * Number.EPSILON, Number.MIN_VALUE);

/** To a step of about a hundredth of `spread`. */
function rounded(value: number, spread: number, round = Math.round): number {
  const step = 10 ** Math.floor(Math.log10(spread / 100));
  const result = Number((round(value / step) * step).toPrecision(15));
  return Number.isFinite(result) ? result : value;
}

function edgesOf(values: Float64Array): number[] {
  const sample = sorted(gather(values, evenlySpaced(values.length, SAMPLED_ROWS)));
  const { present } = summarize(sample);
  const placeOf = (bin: number): number => Math.floor((bin * present) / BINS);
  const spread = sample[placeOf(BINS - 1)] - sample[placeOf(1)];
  const edges = Array.from({ length: BINS - 1 }, (_, bin) => {
    const place = placeOf(bin + 1);
    const [value, reach] = [sample[place], Math.ceil(present / BINS / 4)];
    const isCommon = sample[place - reach] === value || sample[place + reach] === value;
    return isCommon ? [value, justAbove(value)] : rounded(value, spread);
  });
  return [...new Set(edges.flat().filter(Number.isFinite))].sort((a, b) => a - b);
}

const missingIn = (column: Column): number => {
  const cells = cellsOf(column);
  return cells.length - presentRows([cells], cells.length).length;
};

/** The rows in each bin that the edges make, without the missing values. */
export function countInBins(values: Float64Array, edges: number[]): number[] {
  const present = gather(values, presentRows([values], values.length));
  return [...countCodes(binsOf(present, Float64Array.of(-Infinity, ...edges)), edges.length + 1)];
}

/** The rows of each of the feature's categories, those without a value, and those with another. */
export async function countCategories(feature: Feature, column: Column, run: RunOptions) {
  const encoded = await encodeFeature({ ...feature, ngrams: undefined }, column, run);
  const { codes, levels } = encoded as { codes: Int32Array; levels: number };
  const counts = countCodes(codes, levels);
  const missing = missingIn(column);
  return { counts, missing, unknown: codes.length - missing - summarize(counts).sum };
}

async function summaryOf(
  feature: Feature,
  column: Column,
  run: RunOptions,
): Promise<ColumnSummary> {
  const rows = cellsOf(column).length;
  if (column.type === 'text') {
    const { counts, missing, unknown } = await countCategories(feature, column, run);
    // A row whose category would be unknown without it stands for the new rows with such a category (Good, 1953).
    const least = unknown > 0 ? 3 : 2;
    const known = [...counts.keys()].filter((code) => counts[code] >= least);
    const unseen = rows - missing - known.reduce((sum, code) => sum + counts[code], 0);
    const codes = known.sort((a, b) => counts[b] - counts[a]).slice(0, MOST_CATEGORIES);
    return { rows, missing, codes, counts: codes.map((code) => counts[code]), unseen };
  }
  const missing = missingIn(column);
  // New rows are later, which is no drift.
  if (column.type === 'date' || feature.derive === 'counter') return { rows, missing, counts: [] };
  const edges = edgesOf(column.values);
  const { min, max } = summarize(column.values);
  const range = [rounded(min, max - min, Math.floor), rounded(max, max - min, Math.ceil)];
  const counts = countInBins(column.values, edges);
  return { rows, missing, edges, counts, ...(Number.isFinite(max - min) && { range }) };
}

/** The problem's schema, with a summary of each feature. */
export async function withSummaries({ schema, frame }: Problem, run: RunOptions): Promise<Schema> {
  const byName = new Map(frame.columns.map((column) => [column.name, column]));
  const features: Feature[] = [];
  for (const feature of schema.features) {
    const column = byName.get(feature.name) ?? findColumn(frame, feature.name, 'a feature');
    features.push({ ...feature, summary: await summaryOf(feature, column, run) });
    await takeBreak(run.signal, frame.rows);
  }
  return { ...schema, features };
}

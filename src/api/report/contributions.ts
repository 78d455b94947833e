// What the page draws of a model's contributions: the top columns, on a sample of rows.
import type { RunOptions } from '../../core/options';
import { findColumn, takeRows } from '../../data/columns';
import type { Column, Frame } from '../../data/frame';
import { labelOf } from '../../data/groups';
import type { Label } from '../../data/labels';
import { conform } from '../../model/conform';
import { type Explanation, explainFrame } from '../../model/explain';
import { noMismatches } from '../../model/mismatches';
import type { Predictor } from '../../model/predictor';
import { codeOf, type Feature } from '../../model/problem/features';
import type { Cells, Contributions, Effect } from '../../report/html/content';
import { evenlySpaced } from '../../splits/rows';
import { rounded, shortened } from './thinning';

const MOST = { rows: 300, columns: 12, categories: 8 };
/** Explaining takes time by the cell, and memory by the cell and class. */
const BUDGET = { cells: 30_000, contributions: 4_000_000 };
export const FEWEST_ROWS = 20;
/** Among many categories, one with fewer rows than this says too little to be named. */
const NAMED_FROM = 3;

export interface Limits {
  /** Those to show, where the model has an output for each class. */
  classes: Label[];
  /** How many contributions the page has room for. */
  dots: number;
}

export function affordableRows({ schema }: Predictor, { classes, dots }: Limits): number {
  const features = schema.features.length;
  const affordable = Math.min(
    MOST.rows,
    BUDGET.cells / features,
    BUDGET.contributions / (features * Math.max(1, schema.classes.length)),
    dots / (Math.min(features, MOST.columns) * Math.max(1, classes.length)),
  );
  return Math.max(FEWEST_ROWS, Math.floor(affordable));
}

/** `keys` are null where a value is missing. */
function categoryCells(column: Column, keys: (number | null)[]): Cells {
  const counts = new Map<number, number>();
  for (const key of keys) if (key !== null) counts.set(key, (counts.get(key) ?? 0) + 1);
  const commonest = [...counts]
    .filter(([, rows]) => rows >= NAMED_FROM || counts.size <= MOST.categories)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST.categories)
    .map(([key]) => key);
  const placeOf = (key: number): number =>
    commonest.includes(key) ? commonest.indexOf(key) : commonest.length;
  return {
    kind: 'category',
    levels: commonest.map((key) => shortened(String(labelOf(column, key)))),
    values: keys.map((key) => (key === null ? null : placeOf(key))),
  };
}

function cellsOf(feature: Feature, column: Column): Cells {
  const { ngrams, levels, parts } = feature;
  if (parts && column.type === 'text') {
    const keys = Array.from(column.codes, (code) => codeOf(feature, column.levels[code] ?? '')).map(
      (key) => (key < 0 ? null : key),
    );
    return categoryCells({ ...column, levels: levels ?? [] }, keys);
  }
  if (ngrams && levels?.length === 0) return { kind: 'free text' };
  if (column.type === 'text') {
    const keys = Array.from(column.codes, (code) => (column.levels[code] ? code : null));
    return categoryCells(column, keys);
  }
  const values = Array.from(column.values, (value) => (Number.isFinite(value) ? value : null));
  return column.type === 'boolean' ? categoryCells(column, values) : { kind: column.type, values };
}

/** The largest effects on one output. Their `column` is a place among all of the features. */
function topEffects(
  { features, base, values }: Explanation,
  output: number,
  rows: number,
): Effect[] {
  const effects = features.map((_, column): Effect => {
    const contributions = Array.from(
      { length: rows },
      (_, row) => values[(row * base.length + output) * features.length + column],
    );
    const total = contributions.reduce((sum, value) => sum + Math.abs(value), 0);
    return { column, meanSize: total / rows, contributions };
  });
  return effects
    .filter(({ meanSize }) => meanSize > 0)
    .sort((a, b) => b.meanSize - a.meanSize)
    .slice(0, MOST.columns);
}

export async function contributionsOf(
  predictor: Predictor,
  tested: Frame,
  { classes, rows: most }: { classes: Label[]; rows: number },
  { signal, threads }: RunOptions,
): Promise<Contributions> {
  const rows = evenlySpaced(tested.rows, most);
  const sample = await takeRows(tested, rows);
  const frame = await conform(predictor, sample, noMismatches(), { signal });
  const explanation = await explainFrame(predictor, frame, { signal, threads });
  const labels = explanation.outputs ?? [null];
  const outputs = labels.flatMap((label, output) =>
    labels.length === 1 || classes.includes(label as Label)
      ? {
          label,
          base: explanation.base[output],
          effects: topEffects(explanation, output, frame.rows),
        }
      : [],
  );
  const shown = [...new Set(outputs.flatMap(({ effects }) => effects.map(({ column }) => column)))];
  const { features } = predictor.schema;
  return {
    scale: explanation.scale,
    rows: frame.rows,
    features: features.length,
    columns: shown.map((column) => {
      const { name } = features[column];
      return { name, cells: cellsOf(features[column], findColumn(frame, name, 'a feature')) };
    }),
    outputs: outputs.map(({ effects, ...output }) => ({
      ...output,
      effects: effects.map(({ column, meanSize, contributions }) => ({
        column: shown.indexOf(column),
        meanSize,
        contributions: contributions.map(rounded),
      })),
    })),
  };
}

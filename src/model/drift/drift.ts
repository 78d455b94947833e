// Compares new rows with the summaries that a model keeps of its training rows.
import { FoldraceError, type Warning } from '../../core/errors';
import { type ExecutorOptions, executorRule } from '../../core/executor-options';
import { combine, matrixColumn, summarize } from '../../core/native/columns';
import { type ReportOptions, type Rules, type RunOptions, reportRule } from '../../core/options';
import { findColumn, takeRows } from '../../data/columns';
import { formatValue } from '../../data/convert';
import type { Column, Frame, NumericColumn } from '../../data/frame';
import { evenlySpaced } from '../../splits/rows';
import { conform } from '../conform';
import { explainFrame } from '../explain';
import { PREDICT_RULES, type PredictOptions } from '../inputs';
import { noMismatches } from '../mismatches';
import type { Predictor } from '../predictor';
import type { ColumnSummary, Feature } from '../problem/features';
import { type Counts, gapOf, orderedChange, shareChange, totalsOf } from './evidence';
import { countCategories, countInBins, justAbove } from './summary';

export interface DriftOptions
  extends Omit<PredictOptions, 'threshold' | 'onWarning'>,
    ExecutorOptions,
    ReportOptions {
  /** A column counts as drifted only from this `distance` up (0.05). */
  minDistance?: number;
}

const { threshold: _, onWarning: __, ...READING_RULES } = PREDICT_RULES;
export const DRIFT_RULES: Rules<DriftOptions> = {
  ...READING_RULES,
  minDistance: [
    'a number from 0 to 1',
    (value) => typeof value === 'number' && value >= 0 && value <= 1,
  ],
  executor: executorRule,
  report: reportRule,
};

export interface ColumnDrift {
  column: string;
  /** Whether it changed by more than chance would, and by at least `minDistance`. */
  drifted: boolean;
  /** The share of the rows that would have to change to undo the difference, from 0 to 1. */
  distance: number;
  /** How likely a difference this large is in an unchanged column, at most. */
  pValue: number;
  /** The clearest difference, whether or not it is more than chance. */
  change:
    | 'higher values'
    | 'lower values'
    | 'another spread'
    | 'another mix'
    | 'new categories'
    | 'more missing values'
    | 'fewer missing values';
  /** The column's share in moving the predictions for the new rows. The shares add up to 1. */
  importance: number;
  /** The first few categories that the model has not seen. */
  newCategories: string[];
  /** Both distributions: the share of the rows in each bin, in training and now. */
  bins: { label: string; training: number; now: number }[];
}

export interface DriftData {
  target: string;
  /** Whether any column drifted. */
  drifted: boolean;
  /** The new rows that were compared. */
  rows: number;
  /** The most changed first. */
  columns: ColumnDrift[];
  warnings: Warning[];
}

export interface Drift extends DriftData {
  /** The table that the command prints. */
  toString(): string;
}

/** The chance that an unchanged table is flagged, as far as the tests' approximations hold. */
const FALSE_ALARMS = 0.02;
/** The count of unseen categories in training is itself an estimate. */
const UNSEEN_DISPERSION = 3;
const EXPLAINED = { rows: 100, cells: 5000 };

interface Compared {
  bins: [label: string, counts: Counts][];
  distance: number;
  changes: [ColumnDrift['change'], pValue: number][];
}

function rangeLabel(type: NumericColumn['type'], from?: number, to?: number): string {
  const text = (value: number) =>
    formatValue('number', Number(value.toPrecision(15)) || 0) as string;
  if (from === undefined) return to === undefined ? 'any value' : `below ${text(to)}`;
  if (to === justAbove(from)) return formatValue(type, from) as string;
  return to === undefined ? `above ${text(from)}` : `${text(from)} to ${text(to)}`;
}

function compareNumbers(
  { edges, counts }: ColumnSummary,
  { type, values }: NumericColumn,
): Compared {
  if (!edges) return { bins: [], distance: 0, changes: [] };
  const pairs = countInBins(values, edges).map((now, at): Counts => [counts[at], now]);
  const bins: Compared['bins'] = pairs.map((pair, at) => [
    rangeLabel(type, edges[at - 1], edges[at]),
    pair,
  ]);
  if (totalsOf(pairs).includes(0)) return { bins, distance: 0, changes: [] };
  const { distance, shift, anyChange, levelChange } = orderedChange(pairs);
  const direction = shift > 0 ? 'higher values' : 'lower values';
  // Where most of the gap is a shift, the shift names it.
  const shape = Math.abs(shift) > distance / 3 ? direction : 'another spread';
  return {
    bins,
    distance,
    changes: [
      [direction, levelChange],
      [shape, anyChange],
    ],
  };
}

async function compareCategories(
  feature: Feature,
  column: Column,
  run: RunOptions,
): Promise<Compared> {
  const { rows, missing, codes = [], counts, unseen = 0 } = feature.summary as ColumnSummary;
  const { levels = [] } = feature;
  const now = await countCategories(feature, column, run);
  const totals: Counts = [rows - missing, summarize(now.counts).sum + now.unknown];
  const named = codes.map((code, at): [string, Counts] => [
    levels[code],
    [counts[at], now.counts[code]],
  ]);
  const fresh: Counts = [unseen, now.unknown];
  const listed = totalsOf([...named.map(([, pair]) => pair), fresh]);
  const rest: Counts = [totals[0] - listed[0], totals[1] - listed[1]];
  const bins: Compared['bins'] = [...named, ['(others)', rest], ['(new)', fresh]];
  if (totals.includes(0)) return { bins, distance: 0, changes: [] };
  // The commonest were picked from all categories, so all count as tested.
  const mix = levels.length * Math.min(...named.map(([, pair]) => shareChange(pair, totals)));
  const novelty = gapOf(fresh, totals) > 0 ? shareChange(fresh, totals, UNSEEN_DISPERSION) : 1;
  return {
    bins,
    distance: bins.reduce((sum, [, pair]) => sum + Math.abs(gapOf(pair, totals)), 0) / 2,
    changes: [
      ['new categories', novelty],
      [novelty < FALSE_ALARMS ? 'new categories' : 'another mix', named.length > 0 ? mix : 1],
    ],
  };
}

async function compareColumn(feature: Feature, column: Column, rows: number, run: RunOptions) {
  const summary = feature.summary as ColumnSummary;
  const { bins, distance, changes } =
    column.type === 'text'
      ? await compareCategories(feature, column, run)
      : compareNumbers(summary, column);
  const totals: Counts = [summary.rows, rows];
  const present =
    column.type === 'text'
      ? totalsOf(bins.map(([, pair]) => pair))[1]
      : summarize(column.values).present;
  const missing: Counts = [summary.missing, rows - present];
  if (bins.length === 0) bins.push(['any value', [summary.rows - summary.missing, present]]);
  const gap = gapOf(missing, totals);
  if (missing[0] + missing[1] > 0 || changes.length === 0)
    changes.push([
      gap < 0 ? 'fewer missing values' : 'more missing values',
      shareChange(missing, totals),
    ]);
  const [[change, least]] = changes.toSorted(([, a], [, b]) => a - b);
  return {
    distance: Math.max(distance, Math.abs(gap)),
    pValue: Math.min(1, changes.length * least),
    change,
    bins: [...bins, ['(missing)', missing] as const]
      .filter(([, [before, now]]) => before + now > 0)
      .map(([label, [before, now]]) => ({ label, training: before / totals[0], now: now / rows })),
  };
}

/** Each feature's share of the mean absolute contributions. */
async function importanceOf(
  predictor: Predictor,
  frame: Frame,
  run: RunOptions,
): Promise<number[]> {
  const count = predictor.schema.features.length;
  const rows = evenlySpaced(
    frame.rows,
    Math.min(EXPLAINED.rows, Math.ceil(EXPLAINED.cells / count)),
  );
  const { features, values } = await explainFrame(predictor, await takeRows(frame, rows), run);
  const sizes = combine(values, 'gap', 0);
  const sums = predictor.schema.features.map(
    (_, at) => summarize(matrixColumn(sizes, features.length, at)).sum,
  );
  const total = sums.reduce((a, b) => a + b);
  return sums.map((sum) => (total > 0 ? sum / total : 0));
}

export function requireSummaries({ schema }: Predictor): void {
  if (schema.features.every(({ summary }) => summary)) return;
  throw new FoldraceError(
    'NOT_CALIBRATED',
    'This model keeps no summary of its training rows, so drift cannot be measured. A model from train has one, and refit adds one to any other.',
  );
}

/** The frame was read with `inputOptions`. */
export async function driftOfFrame(
  predictor: Predictor,
  source: Frame,
  options: DriftOptions,
): Promise<DriftData> {
  const { minDistance = 0.05 } = options;
  const { features, target } = predictor.schema;
  if (source.rows === 0) throw new FoldraceError('INVALID_DATA', 'The data has no rows.');
  const mismatches = noMismatches();
  const frame = await conform(predictor, source, mismatches, options);
  const importances = await importanceOf(predictor, frame, options);
  const columns: ColumnDrift[] = [];
  for (const [at, feature] of features.entries()) {
    const column = findColumn(frame, feature.name, 'a feature');
    const { bins, ...found } = await compareColumn(feature, column, frame.rows, options);
    columns.push({
      column: feature.name,
      drifted: found.pValue * features.length < FALSE_ALARMS && found.distance >= minDistance,
      ...found,
      importance: importances[at],
      newCategories:
        column.type === 'text' ? (mismatches.columns.get(feature.name)?.examples ?? []) : [],
      bins,
    });
  }
  columns.sort((a, b) => Number(b.drifted) - Number(a.drifted) || b.distance - a.distance);
  const warnings = [...mismatches.warnings.values()];
  return { target, drifted: columns[0].drifted, rows: frame.rows, columns, warnings };
}

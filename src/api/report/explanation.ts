// What the page says of how a model uses its columns: contributions and importance.
import { FoldraceError } from '../../core/errors';
import { counted } from '../../core/text/show';
import { takeRows } from '../../data/columns';
import type { MetricName } from '../../metrics/catalog';
import { importanceOfFrame } from '../../model/evaluation/importance';
import { fitCandidate } from '../../model/fit';
import { subsetProblem } from '../../model/problem/subset';
import type { Candidate } from '../../model/specs/candidates';
import type { Section } from '../../report/html/content';
import type { Final } from '../../search/final-model';
import type { Search } from '../../search/search';
import { affordableRows, contributionsOf, FEWEST_ROWS, type Limits } from './contributions';
import { onRowsInTime, partOfTime } from './in-time';

const MOST_IMPORTANCES = 30;
const IMPORTANCE_ROWS = { fewest: 200, most: 5000 };
/** With more features than this, each is shuffled only once. */
const WIDE = 200;

/** Rows may not do, as when they hold one class. What needs them is then left out. */
function unlessUnsuitable(error: unknown): undefined {
  if (!(error instanceof FoldraceError) || error.code !== 'INVALID_DATA') throw error;
}

/** A comparison keeps no model, so one is fitted on the last split, which in time order has the most rows. */
export async function fitOnLastSplit(
  { problem, plan, options }: Search,
  { model, params }: Candidate,
  signal: AbortSignal,
): Promise<Final | undefined> {
  const { train, test } = plan.splits[plan.splits.length - 1];
  const run = { ...options, signal };
  try {
    const predictor = await fitCandidate(
      await subsetProblem(problem, train, run),
      { model, params },
      run,
    );
    return { predictor, rows: takeRows(problem.frame, test) };
  } catch (error) {
    return unlessUnsuitable(error);
  }
}

async function importanceOf(
  { predictor, rows: frame }: Final,
  metric: MetricName,
  rows: number,
  { weight, seed, signal, threads }: Search['options'],
): Promise<Section['importance']> {
  const features = await importanceOfFrame(predictor, frame, {
    weight,
    seed,
    signal,
    threads,
    metric,
    repeats: predictor.schema.features.length > WIDE ? 1 : 5,
    maxRows: rows,
    // The holdout's scores have the same warnings.
    onWarning() {},
  });
  return {
    features: features.slice(0, MOST_IMPORTANCES),
    method: `The loss of ${metric} when a feature is shuffled, on ${counted(rows, 'row')}.`,
  };
}

/** Each part is on fewer rows where time is short, and absent where there is none. */
export async function explanationOf(
  final: Final,
  metric: MetricName,
  limits: Limits,
  options: Search['options'],
  deadline: number,
): Promise<Pick<Section, 'contributions' | 'importance'>> {
  const { predictor, rows: frame } = final;
  const importance = await onRowsInTime(
    { ...IMPORTANCE_ROWS, most: Math.min(frame.rows, IMPORTANCE_ROWS.most) },
    partOfTime(deadline, 0.5),
    options.signal,
    (rows, signal) =>
      importanceOf(final, metric, rows, { ...options, signal }).catch(unlessUnsuitable),
  );
  const contributions = await onRowsInTime(
    { fewest: FEWEST_ROWS, most: Math.min(frame.rows, affordableRows(predictor, limits)) },
    // The rest is for writing the page.
    partOfTime(deadline, 0.9),
    options.signal,
    (rows, signal) =>
      contributionsOf(predictor, frame, { ...limits, rows }, { ...options, signal }),
  );
  return { contributions, importance };
}

// What the page says of how a model uses its columns: contributions and importance.
import { counted } from '../../core/text/show';
import type { MetricName } from '../../metrics/catalog';
import { importanceOfFrame } from '../../model/evaluation/importance';
import type { Section } from '../../report/html/content';
import { type Explained, unlessUnsuitable } from '../../search/evidence';
import { onRowsInTime, shareOfTime } from '../../search/in-time';
import type { CompareOptions } from '../../search/options';
import { affordableRows, contributionsOf, FEWEST_ROWS, type Limits } from './contributions';

const MOST_IMPORTANCES = 30;
const IMPORTANCE_ROWS = { fewest: 200, most: 5000 };
/** With more features than this, each is shuffled only once. */
const WIDE = 200;

async function importanceOf(
  { predictor, frame }: Explained,
  metric: MetricName,
  rows: number,
  { weight, seed, signal, threads, metric: spec }: CompareOptions,
): Promise<Section['importance']> {
  const features = await importanceOfFrame(predictor, frame, {
    weight,
    seed,
    signal,
    threads,
    metric: spec,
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
  explained: Explained,
  metric: MetricName,
  limits: Limits,
  options: CompareOptions,
  deadline: number,
): Promise<Pick<Section, 'contributions' | 'importance'>> {
  const { predictor, frame } = explained;
  const importance = await onRowsInTime(
    { ...IMPORTANCE_ROWS, most: Math.min(frame.rows, IMPORTANCE_ROWS.most) },
    shareOfTime(deadline, 0.5),
    options.signal,
    (rows, signal) =>
      importanceOf(explained, metric, rows, { ...options, signal }).catch(unlessUnsuitable),
  );
  const contributions = await onRowsInTime(
    { fewest: FEWEST_ROWS, most: Math.min(frame.rows, affordableRows(predictor, limits)) },
    // The rest is for writing the page.
    shareOfTime(deadline, 0.9),
    options.signal,
    (rows, signal) =>
      contributionsOf(predictor, frame, { ...limits, rows }, { ...options, signal }),
  );
  return { contributions, importance };
}

// The part of a report that is about one search.
import { FoldraceError } from '../../core/errors';
import { counted } from '../../core/text/show';
import { takeRows } from '../../data/columns';
import type { Frame } from '../../data/frame';
import type { GroupLabel } from '../../data/groups';
import type { MetricName } from '../../metrics/catalog';
import { importanceOfFrame } from '../../model/evaluation/importance';
import { fitCandidate } from '../../model/fit';
import type { Predictor } from '../../model/predictor';
import { subsetProblem, take } from '../../model/problem/subset';
import type { ColumnTreatment } from '../../model/problem/treatments';
import { membersOf, paramsText } from '../../model/specs/candidates';
import type { Ensemble, Section } from '../../report/html/content';
import type { ComparisonData } from '../../search/comparison';
import type { Search } from '../../search/search';
import type { Findings } from '../../search/training';
import { contributionsOf } from './contributions';
import { diagnose } from './diagnosis';

/** The sections of a page share the fold scores and the dots. */
const MOST = { foldScores: 2500, dots: 60_000, importances: 30, treatments: 200 };
const IMPORTANCE_ROWS = 5000;
/** With more features than this, each is shuffled only once. */
const WIDE = 200;

/** One search's outcome. A search over a folder on Spark has no rows here to look at. */
export interface Subject extends Partial<Findings> {
  comparison: ComparisonData;
  search?: Search;
  group?: GroupLabel;
}

async function importanceOf(
  predictor: Predictor,
  tested: Frame,
  metric: MetricName,
  { weight, seed, signal, threads }: Search['options'],
): Promise<Section['importance']> {
  const features = await importanceOfFrame(predictor, tested, {
    weight,
    seed,
    signal,
    threads,
    metric,
    repeats: predictor.schema.features.length > WIDE ? 1 : 5,
    maxRows: IMPORTANCE_ROWS,
  });
  const rows = counted(Math.min(tested.rows, IMPORTANCE_ROWS), 'test row');
  return {
    features: features.slice(0, MOST.importances),
    method: `The loss of ${metric} when a feature is shuffled, on ${rows} of the first split.`,
  };
}

/** The chosen ensemble, or else the best one. */
function shownEnsemble({ results, selected }: ComparisonData): Ensemble | undefined {
  const place = [selected, ...results.keys()].find((at) => results[at].model === 'ensemble');
  if (place === undefined) return undefined;
  const members = membersOf(results[place]).sort((a, b) => b.weight - a.weight);
  const total = members.reduce((sum, { weight }) => sum + weight, 0);
  return {
    place,
    members: members.map(({ model, params, weight }) => ({
      model,
      settings: paramsText(params),
      share: weight / total,
    })),
    temperature: Number(results[place].params.temperature ?? 1),
  };
}

/** Where not all fit, the columns that are used as they stand give way. */
function shownTreatments(all: ColumnTreatment[]): ColumnTreatment[] {
  if (all.length <= MOST.treatments) return all;
  const plainness = ({ as, derived, pairedWith }: ColumnTreatment): number =>
    Number(as !== 'left out' && derived.length + pairedWith.length === 0);
  return all.toSorted((a, b) => plainness(a) - plainness(b)).slice(0, MOST.treatments);
}

function trimmed(comparison: ComparisonData, foldScores: number): ComparisonData {
  const { results, selected, metric, treatments } = comparison;
  const shown = Math.max(
    10,
    selected + 1,
    Math.floor(foldScores / results[0].metrics[metric].folds.length),
  );
  const best = results.slice(0, shown).map(({ predictions: _, metrics, ...result }) => {
    const summaries = Object.entries(metrics).map(([name, summary]) => [
      name,
      name === metric ? summary : { ...summary, folds: [] },
    ]);
    return { ...result, metrics: Object.fromEntries(summaries) };
  });
  return { ...comparison, results: best, features: [], treatments: shownTreatments(treatments) };
}

/** `share` is how much of the page's room this section may take. */
export async function sectionOf(
  {
    comparison,
    search,
    threshold = null,
    holdout = null,
    latest = null,
    parts,
    fittedRows = 0,
  }: Subject,
  share: number,
): Promise<Section> {
  const { results, selected, metric, treatments } = comparison;
  const section: Section = {
    comparison: trimmed(comparison, share * MOST.foldScores),
    candidates: results.length,
    columns: treatments.length,
    ensemble: shownEnsemble(comparison),
  };
  if (parts) section.training = { threshold, holdout, latest, parts, fittedRows };
  if (!search || results[selected].metrics[metric].count === 0) return section;
  const { problem, plan, options } = search;
  const { data, schema } = problem;
  const { rows, values } = await search.predictionsOf(results[selected]);
  const scored = {
    values,
    target: take(data.target, rows),
    weights: data.weights && take(data.weights, rows),
  };
  section.diagnosis = await diagnose(
    schema,
    scored,
    threshold ?? (schema.classes.length === 2 ? 0.5 : null),
    options.signal,
  );
  const [{ train, test }] = plan.splits;
  const { model, params } = results[selected];
  try {
    const training = await subsetProblem(problem, train, options);
    const predictor = await fitCandidate(training, { model, params }, options);
    const tested = takeRows(problem.frame, test);
    const limits = {
      classes: section.diagnosis.curves?.map(({ label }) => label) ?? [],
      dots: share * MOST.dots,
    };
    section.contributions = await contributionsOf(predictor, tested, limits, options);
    section.importance = await importanceOf(predictor, tested, metric, options);
  } catch (error) {
    // The first split may not do, as when its rows hold one class. What needs it is then left out.
    if (!(error instanceof FoldraceError) || error.code !== 'INVALID_DATA') throw error;
  }
  return section;
}

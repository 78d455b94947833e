// The part of a report that is about one search.

import { gather } from '../../core/native/columns';
import type { GroupLabel } from '../../data/groups';
import type { ColumnTreatment } from '../../model/problem/treatments';
import { membersOf, paramsText } from '../../model/specs/candidates';
import type { Ensemble, Section } from '../../report/html/content';
import { fitText, latestText } from '../../report/training';
import type { ComparisonData } from '../../search/comparison';
import type { Final } from '../../search/final-model';
import type { Search } from '../../search/search';
import type { Findings } from '../../search/training';
import { diagnose } from './diagnosis';
import { explanationOf, fitOnLastSplit } from './explanation';
import { inTime, partOfTime } from './in-time';

/** The sections of a page share the fold scores and the dots. */
const MOST = { foldScores: 2500, dots: 60_000, treatments: 200 };

/** One search's outcome. A search over a folder on Spark has no rows here to look at. */
export interface Subject extends Partial<Findings> {
  comparison: ComparisonData;
  search?: Search;
  /** From `train`. */
  final?: Final;
  group?: GroupLabel;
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

/** `share` is how much of the page's room this section may take. `deadline` is by `performance.now()`. */
export async function sectionOf(
  {
    comparison,
    search,
    final,
    threshold = null,
    holdout = null,
    latest = null,
    parts,
    fittedRows = 0,
  }: Subject,
  share: number,
  deadline: number,
): Promise<Section> {
  const { results, selected, metric, treatments } = comparison;
  const section: Section = {
    comparison: trimmed(comparison, share * MOST.foldScores),
    candidates: results.length,
    columns: treatments.length,
    ensemble: shownEnsemble(comparison),
  };
  if (parts) {
    section.training = {
      holdout,
      refitted: fittedRows > parts.train.rows,
      fit: fitText({ parts, fittedRows }),
      latest: latest ? latestText(latest) : undefined,
    };
  }
  if (!search || results[selected].metrics[metric].count === 0) return section;
  const { problem, options } = search;
  const { data, schema } = problem;
  const { rows, values } = await search.predictionsOf(results[selected]);
  const scored = {
    values,
    target: gather(data.target, rows),
    weights: data.weights && gather(data.weights, rows),
  };
  section.diagnosis = await diagnose(
    schema,
    scored,
    threshold ?? (schema.classes.length === 2 ? 0.5 : null),
    options.signal,
  );
  const explained =
    final ??
    (await inTime(partOfTime(deadline, 0.5), options.signal, (signal) =>
      fitOnLastSplit(search, results[selected], signal),
    ));
  const limits = {
    classes: section.diagnosis.curves?.map(({ label }) => label) ?? [],
    dots: share * MOST.dots,
  };
  return {
    ...section,
    ...(explained && (await explanationOf(explained, metric, limits, options, deadline))),
  };
}

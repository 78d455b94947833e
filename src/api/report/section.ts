// The part of a report that is about one search.
import type { Schema } from '../../model/problem/problem';
import type { ColumnTreatment } from '../../model/problem/treatments';
import { membersOf, paramsText } from '../../model/specs/candidates';
import type { Ensemble, Section } from '../../report/html/content';
import { fitText, latestText } from '../../report/training';
import type { ComparisonData } from '../../search/comparison';
import type { Evidence } from '../../search/evidence';
import type { CompareOptions } from '../../search/options';
import { diagnose } from './diagnosis';
import { explanationOf } from './explanation';

/** The sections of a page share the fold scores and the dots. */
const MOST = { foldScores: 2500, dots: 60_000, treatments: 200 };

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
  evidence: Evidence,
  schema: Schema,
  options: CompareOptions,
  share: number,
  deadline: number,
): Promise<Section> {
  const {
    comparison,
    outOfFold,
    explained,
    holdout = null,
    latest,
    parts,
    fittedRows = 0,
  } = evidence;
  const { results, metric, treatments } = comparison;
  const section: Section = {
    comparison: trimmed(comparison, share * MOST.foldScores),
    candidates: results.length,
    columns: treatments.length,
    ensemble: shownEnsemble(comparison),
  };
  if (parts) {
    section.training = {
      holdout,
      cost: evidence.cost,
      refitted: fittedRows > parts.train.rows,
      fit: fitText({ parts, fittedRows, holdout, threshold: evidence.threshold ?? null }),
      latest: latest ? latestText(latest) : undefined,
    };
  }
  if (!outOfFold) return section;
  const { predictions = outOfFold, threshold = evidence.threshold ?? null } =
    evidence.onHoldout ?? {};
  const source = evidence.onHoldout ? 'holdout' : 'out-of-fold';
  section.diagnosis = await diagnose(schema, predictions, source, threshold, options.signal);
  const limits = {
    classes: section.diagnosis.curves?.map(({ label }) => label) ?? [],
    dots: share * MOST.dots,
  };
  return {
    ...section,
    ...(explained && (await explanationOf(explained, metric, limits, options, deadline))),
  };
}

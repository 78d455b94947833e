// A fitted model in words, as `foldrace describe MODEL` prints it.
import { derivedColumns } from '../core/native/engine';
import { printable, show, showList } from '../core/text/show';
import { metricsOf } from '../metrics/catalog';
import type { GroupModel, ModelScores, Predictor } from '../model/predictor';
import type { Schema } from '../model/problem/problem';
import { columnTreatments } from '../model/problem/treatments';
import { type Candidate, candidateText, membersOf } from '../model/specs/candidates';
import { formatScore } from './format';
import { textTable } from './text-table';
import { derivedText } from './treatments';

/** A candidate, and under an ensemble its members with their shares. */
export function membersText(candidate: Candidate): string {
  const members = candidate.model === 'ensemble' ? membersOf(candidate) : [];
  const total = members.reduce((sum, { weight }) => sum + weight, 0);
  const lines = members.map(
    (each) => `${Math.round((100 * each.weight) / total)}% `.padStart(6) + candidateText(each),
  );
  return [candidateText(candidate), ...lines].map(printable).join('\n');
}

function targetText({ task, target, classes, positive }: Schema): string {
  const facts = [`Target ${show(target)}: ${task}`];
  if (classes.length > 0) facts.push(`classes ${showList(classes)}`);
  if (classes.length === 2) facts.push(`positive class ${show(classes[positive])}`);
  return facts.join('; ');
}

function columnsText({ schema: { features }, parts }: Predictor): string {
  const treatments = columnTreatments(
    features,
    parts.flatMap(({ engine }) => derivedColumns(engine)),
  );
  const derived = treatments.map(derivedText);
  return textTable([
    { title: 'column', cells: features.map(({ name }) => name) },
    { title: 'type', cells: features.map(({ type }) => type) },
    { title: 'used as', cells: treatments.map(({ as }) => as) },
    ...(derived.some(Boolean) ? [{ title: 'derived', cells: derived }] : []),
  ]).join('\n');
}

function scoresText({ metric, crossValidated, holdout }: ModelScores, { task }: Schema): string {
  const names = [...new Set([...metricsOf(task), metric])].filter(
    (name) => name in crossValidated || name in holdout,
  );
  const columns = Object.entries({ 'cross-validated': crossValidated, holdout })
    .filter(([, scores]) => Object.keys(scores).length > 0)
    .map(([title, scores]) => ({
      title,
      cells: names.map((name) => formatScore(scores[name] ?? NaN)),
      align: 'right' as const,
    }));
  return [
    `Chosen by ${printable(metric)}.`,
    ...textTable([{ title: 'metric', cells: names }, ...columns]),
  ].join('\n');
}

function partText({ candidate, threshold, scores }: GroupModel, schema: Schema): string {
  return [
    `Model: ${membersText(candidate)}`,
    ...(threshold === null ? [] : [`Threshold: ${Number(threshold.toPrecision(4))}`]),
    '',
    scores ? scoresText(scores, schema) : 'No scores are kept with this model.',
  ].join('\n');
}

export function modelText(predictor: Predictor): string {
  const { schema, by, parts } = predictor;
  const heading = ({ group }: GroupModel): string =>
    by ? `── ${printable(by.name)} = ${show(group)} ──\n` : '';
  return [
    targetText(schema),
    columnsText(predictor),
    ...parts.map((part) => heading(part) + partText(part, schema)),
  ].join('\n\n');
}

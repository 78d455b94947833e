import { counted, show } from '../core/text/show';
import type { Cost, Limited } from '../search/limits/measure';
import type { Findings, LatestScore } from '../search/training';
import { evaluationText } from './evaluation';
import { formatScore } from './format';
import { leaderboard } from './leaderboard';
import { membersText } from './model';
import { costSentence } from './plain-words';
import { textTable } from './text-table';

const MAX_CLASS_COLUMNS = 6;

function partsTable({ parts, comparison }: Findings): string[] {
  const used = Object.entries(parts).filter(([, { rows }]) => rows > 0);
  const classes = comparison.classes ?? [];
  const align = 'right' as const;
  if (classes.length > MAX_CLASS_COLUMNS) {
    return textTable([
      { title: 'class', cells: [...classes.map(String), 'all'] },
      ...used.map(([title, { rows, classCounts }]) => ({
        title,
        cells: [...classCounts, rows].map(String),
        align,
      })),
    ]);
  }
  return textTable([
    { title: 'part', cells: used.map(([name]) => name) },
    { title: 'rows', cells: used.map(([, { rows }]) => String(rows)), align },
    ...classes.map((label, k) => ({
      title: show(label),
      cells: used.map(([, { classCounts }]) => String(classCounts[k])),
      align,
    })),
  ]);
}

/** Which rows the scores describe, and which the model learnt from. */
export function fitText({
  parts,
  fittedRows,
  threshold,
  holdout,
}: Pick<Findings, 'parts' | 'fittedRows' | 'threshold' | 'holdout'>): string {
  const [trained, held] = [parts.train, parts.holdout].map(({ rows }) => counted(rows, 'row'));
  if (parts.holdout.rows === 0)
    return `The model was fitted on ${trained}. The scores are from cross-validation.`;
  const scored = `These scores are from a fit on ${trained}, tested on ${held} that it had not seen.`;
  const final =
    fittedRows > parts.train.rows
      ? `The model was then fitted again on all ${counted(fittedRows, 'row')}.`
      : 'That fit is the final model.';
  const moved =
    threshold !== null && threshold !== (holdout?.threshold ?? threshold)
      ? `\nThe final model's threshold is ${formatScore(threshold)}, so that it flags as many rows as in cross-validation.`
      : '';
  return `${scored}\n${final}${moved}`;
}

export function latestText({ column, rows, metric, score }: LatestScore): string {
  return (
    `On the latest ${counted(rows, 'row')} by ${show(column)}, ${metric} is only ${formatScore(score)} after a fit on the earlier ones.\n` +
    'To predict the future, run `train` with `holdout.time` (--holdout-time).'
  );
}

const costText = ({ bytes, rowMicroseconds }: Cost): string =>
  `${counted(bytes, 'byte')} and ${Number(rowMicroseconds.toPrecision(2))} µs a row`;

function limitedText({ best, isDistilled, ...cost }: Limited): string {
  const own = `The model takes ${costText(cost)}.`;
  if (!best) return own;
  const change = `${Math.abs(100 * (best.errorRatio - 1)).toFixed(1)}% ${best.errorRatio < 1 ? 'less' : 'more'}`;
  return (
    `${own} The best one took ${costText(best)}.\n` +
    `This ${isDistilled ? 'one was distilled from it, and' : 'smaller one'} has ${change} error in cross-validation.`
  );
}

export function findingsText(findings: Findings): string {
  const { comparison, threshold, holdout, cost, latest, limited } = findings;
  const chosen = `Chosen: ${membersText(comparison.results[comparison.selected])}`;
  return [
    leaderboard(comparison),
    partsTable(findings).join('\n'),
    threshold === null ? chosen : `${chosen}\nThreshold: ${Number(threshold.toPrecision(4))}`,
    ...(holdout ? [`On the holdout:\n${evaluationText(holdout)}`] : []),
    ...(cost && !holdout ? [`Out of fold:\n${costSentence(cost)}`] : []),
    fitText(findings),
    ...(limited ? [limitedText(limited)] : []),
    ...(latest ? [latestText(latest)] : []),
  ].join('\n\n');
}

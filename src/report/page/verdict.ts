import type { MetricName } from '../../metrics/catalog';
import type { EvaluationData } from '../../model/evaluation/evaluate';
import type { ComparisonData } from '../../search/comparison';
import { formatSeconds } from '../format';
import type { Section } from '../html/content';
import { costSentence } from '../plain-words';
import { count, element } from './dom';
import { inPlainWords } from './evaluation';
import { finished, nameOf, score, scoreLike } from './results';

/** How the chosen result stands against the leader, or the leader against the next. */
function standing(comparison: ComparisonData): string[] {
  const { results, metric, selected } = comparison;
  const [best, next] = finished(comparison);
  const chosen = results[selected];
  const other = chosen === best ? next : best;
  if (!other) return [];
  const [own, rival] = [chosen, other].map(({ metrics }) => metrics[metric].mean);
  const gap = scoreLike(Math.abs(own - rival), own);
  const { pValue, tied } = chosen === best ? other : chosen;
  return [
    `It ${chosen === best ? 'leads' : 'trails'} ${nameOf(other, results)} by ${gap}.`,
    typeof pValue === 'number'
      ? `The folds ${tied ? 'cannot' : 'can'} tell the two apart.`
      : 'The folds allow no test of that gap.',
  ];
}

function headlineOf({ comparison, training, savedAs }: Section): string {
  const { results, metric, selected } = comparison;
  if (finished(comparison).length === 0) return 'No model finished with a score.';
  const chosen = results[selected];
  const { members } = chosen.params;
  const name = Array.isArray(members)
    ? `an ensemble of ${members.length} models`
    : nameOf(chosen, results);
  if (training) return `The final model is ${name}${savedAs ? `, saved as ${savedAs}` : ''}.`;
  return `The chosen model is ${name}, with a cross-validated ${metric} of ${score(chosen.metrics[metric].mean)}.`;
}

function holdoutText({ metrics, intervals }: EvaluationData, metric: MetricName): string {
  const [low, high] = intervals[metric].map((end) => scoreLike(end, metrics[metric]));
  const interval = intervals[metric][0] === null ? '' : ` (95% interval: ${low} to ${high})`;
  return `On the holdout, ${metric} is ${score(metrics[metric])}${interval}.`;
}

export function verdict(section: Section): HTMLElement {
  const { comparison, candidates, training } = section;
  const { metric, target, rows, seconds, warnings, results, selected } = comparison;
  const holdout = training?.holdout;
  const run = `Target: ${target} · Rows: ${count(rows)} · Candidates: ${count(candidates)} · Time: ${formatSeconds(seconds)}`;
  return element(
    'div.verdict',
    element('p.headline', headlineOf(section)),
    holdout
      ? element('p', `It was tested on ${count(holdout.rows)} rows that were set aside.`)
      : undefined,
    holdout ? inPlainWords(holdout) : training?.cost && element('p', costSentence(training.cost)),
    training &&
      element(
        'p.note',
        `Its cross-validated ${metric} is ${score(results[selected].metrics[metric].mean)}. `,
        holdout ? `${holdoutText(holdout, metric)} ` : '',
        training.fit,
      ),
    element(training ? 'p.note' : 'p', standing(comparison).join(' ')),
    training?.latest && element('p.warning', training.latest),
    element('p.note', run),
    ...warnings.map(({ message }) => element('p.warning', `Warning: ${message}`)),
  );
}

// Results in whole sentences, for the terminal and the page alike. On the page, NaN has become null.
import type { ForecastFindings } from '../forecast/fit';
import type { CostComparison } from '../metrics/on-request';
import type { DriftData } from '../model/drift/drift';
import type { EvaluationData } from '../model/evaluation/evaluate';
import { formatCount, formatPercent, formatQuantity } from './format';

export function costSentence({ model, flagEveryone, flagNoOne }: CostComparison): string {
  return `At this threshold the mistakes cost ${formatCount(model)}. Flagging everyone would cost ${formatCount(flagEveryone)}, and flagging no one ${formatCount(flagNoOne)}.`;
}

const amount = (value: number): string =>
  Math.abs(value) >= 1000 && Math.abs(value) < 1e15
    ? formatCount(Math.round(value))
    : formatQuantity(value, 3);

/** What a score may be on other such rows, if that is known. */
function likely(
  { intervals }: EvaluationData,
  metric: string,
  format: (value: number) => string,
): string {
  const [low, high] = intervals[metric];
  return Number.isFinite(low) ? ` (95% interval: ${format(low)} to ${format(high)})` : '';
}

/** In the target's own units. */
export function accuracySentences(evaluation: EvaluationData): string[] {
  const { task, target, metrics, positive } = evaluation;
  const sentence = (start: string, metric: string, end: string, format = formatPercent): string =>
    `${start} ${format(metrics[metric])} ${end}${likely(evaluation, metric, format)}.`;
  if (task === 'regression')
    return [sentence(`Its predictions of ${target} are off by`, 'mae', 'on average', amount)];
  const right = sentence('It is right for', 'accuracy', 'of the rows');
  if (positive === null) return [right];
  return [
    right,
    sentence('It finds', 'recall', `of the rows where ${target} is “${positive}”`),
    sentence('Of the rows that it flags,', 'precision', `really are “${positive}”`),
  ];
}

export function naiveSentence({ task, naive }: EvaluationData): string | undefined {
  if (!naive) return undefined;
  const { guess, metrics } = naive;
  return task === 'regression'
    ? `Always guessing the mean, ${amount(guess as number)}, is off by ${amount(metrics.mae)} on average.`
    : `Always guessing “${guess}” is right for ${formatPercent(metrics.accuracy)} of the rows.`;
}

export function coverageSentence({ task, coverage }: EvaluationData): string | undefined {
  const own = coverage?.find(({ level }) => level === 0.9);
  if (!own || !Number.isFinite(own.size)) return undefined;
  const held = `held the truth for ${formatPercent(own.covered)} of the rows`;
  return task === 'regression'
    ? `The 90% intervals ${held}, and were ${amount(own.size)} wide on average.`
    : `Asked to be 90% sure, it names ${own.size.toFixed(2)} classes on average, and those ${held}.`;
}

export function driftHeadline({ columns }: DriftData): string {
  const drifted = columns.filter((each) => each.drifted);
  if (drifted.length === 0) return 'No column has drifted.';
  const importance = drifted.reduce((sum, each) => sum + each.importance, 0);
  return `${drifted.length} of ${columns.length} columns drifted, with ${Math.round(100 * importance)}% of the importance.`;
}

export function forecastHeading({ series, period, horizon, seasons }: ForecastFindings): string {
  const ahead = `${formatCount(horizon)} period${horizon === 1 ? '' : 's'} of ${period} ahead`;
  const repeats = seasons.length > 0 ? `, with a season of ${seasons.join(' and one of ')}` : '';
  return `${formatCount(series)} series, ${ahead}${repeats}`;
}

import type { ComparisonData, Result } from '../../search/comparison';
import { formatQuantity, formatScore } from '../format';
import type { Section } from '../html/content';
import { type Range, rangeOf } from './strip';

/** JSON has turned what is undefined into null. */
export const score = (value: number | null): string => formatScore(value ?? Number.NaN);

/** To the digits of another score, so that a column lines up. */
export const scoreLike = (value: number | null, like: number | null): string =>
  formatScore(value ?? Number.NaN, like ?? 1);

export const settingsOf = ({ params }: Result): Record<string, unknown> =>
  Array.isArray(params.members) ? { ...params, members: params.members.length } : { ...params };

export const settingText = (value: unknown): string =>
  typeof value === 'number'
    ? formatQuantity(value)
    : value && typeof value === 'object'
      ? JSON.stringify(value)
      : String(value);

export const finished = ({ results, metric }: ComparisonData): Result[] =>
  results.filter(({ status, metrics }) => status === 'ok' && metrics[metric].mean !== null);

/** The settings that differ among the results of one model. */
export function tunedSettings(results: Result[], model: string): string[] {
  const all = results.filter((result) => result.model === model).map(settingsOf);
  const names = [...new Set(all.flatMap(Object.keys))];
  return names.filter((name) =>
    all.some((one) => JSON.stringify(one[name]) !== JSON.stringify(all[0][name])),
  );
}

/** The settings that tell a result from the others of its model. */
export function tunedText(result: Result, results: Result[]): string {
  const settings = settingsOf(result);
  return tunedSettings(results, result.model)
    .filter((name) => name in settings)
    .map((name) => `${name}\u00a0=\u00a0${settingText(settings[name])}`)
    .join(', ');
}

/** Which fit the contributions and the importance describe, and on which rows. */
export function explainedText({ training }: Section): string {
  if (!training)
    return "This is the chosen model, fitted on the last split, on that split's test rows.";
  const { holdout, refitted } = training;
  if (!holdout) return 'This is the final model, on rows that it was fitted on.';
  return `This is the final model, on holdout rows, which it was ${refitted ? 'also' : 'not'} fitted on.`;
}

export function nameOf(result: Result, results: Result[]): string {
  const tuned = tunedText(result, results);
  return tuned ? `${result.model} (${tuned})` : result.model;
}

/**
 * The range in which to draw scores, given each result's, best first. It covers the better half
 * and what is near it, so that a bad model does not squeeze the others together.
 */
export function scoreRange(scores: number[][]): Range {
  const finite = scores.map((own) => own.filter(Number.isFinite)).filter((own) => own.length > 0);
  const all = finite.flat();
  const [low, high] = rangeOf(finite.slice(0, Math.max(1, finite.length >> 1)).flat());
  const reach = high - low || Number.POSITIVE_INFINITY;
  return rangeOf(all.filter((value) => value >= low - reach && value <= high + reach));
}

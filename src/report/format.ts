/** A score, to the digits that matter at its size. */
export function formatScore(score: number, like = score): string {
  if (!Number.isFinite(score)) return Number.isNaN(score) ? '–' : String(score);
  const size = Math.abs(like);
  if (size >= 1e9 || (size > 0 && size < 1e-3) || Math.abs(score) >= 1e9)
    return score.toExponential(3);
  const text = score.toFixed(size >= 1000 ? 0 : size >= 10 ? 2 : 4);
  return Number(text) === 0 ? text.replace('-', '') : text;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  return whole < 3600
    ? `${Math.floor(whole / 60)} min ${whole % 60} s`
    : `${(whole / 3600).toFixed(1)} h`;
}

/** A value from the data, in few characters: whole where it is large, rounded where it is small. */
export function formatQuantity(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return '–';
  if (size >= 1e10 || (size > 0 && size < 1e-3)) return value.toExponential(digits - 2);
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

export const formatCount = (value: number): string =>
  value.toLocaleString('en-US', { maximumFractionDigits: 2 });

export const formatPercent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;

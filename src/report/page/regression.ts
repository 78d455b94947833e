import * as Plot from '@observablehq/plot';
import type { Diagnosis } from '../html/content';
import { ACCENT, bins, chart, charts, compact } from './dom';

export function regression({ scatter, residuals }: Diagnosis): HTMLElement | undefined {
  if (!scatter) return undefined;
  const { actual, predicted } = scatter;
  const dots = (x: number[], y: number[]) =>
    Plot.dot(x, { x, y, r: 2, fill: ACCENT, fillOpacity: 0.45 });
  const ends = [Math.min(...actual), Math.max(...actual)];
  const errors = actual.map((value, i) => value - predicted[i]);
  const axes = (x: string, y: string) => ({
    x: { label: x, ticks: 5, tickFormat: compact },
    y: { label: y, tickFormat: compact },
  });
  return charts(
    chart('Predicted against actual', {
      ...axes('actual', 'predicted'),
      marks: [Plot.line(ends, { x: ends, y: ends, strokeOpacity: 0.3 }), dots(actual, predicted)],
    }),
    chart('Residuals', {
      ...axes('predicted', 'actual − predicted'),
      marks: [Plot.ruleY([0], { strokeOpacity: 0.3 }), dots(predicted, errors)],
    }),
    residuals &&
      chart('Spread of residuals', {
        ...axes('actual − predicted', 'rows'),
        marks: [bins(residuals)],
      }),
  );
}

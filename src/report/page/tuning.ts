import * as Plot from '@observablehq/plot';
import type { ComparisonData, Result } from '../../search/comparison';
import { chart, charts, panel } from './dom';
import { finished, nameOf, score, settingsOf, settingText, tunedSettings } from './results';
import { timing } from './timing';

/** Score against time, and against each tuned setting. */
export function tuning(comparison: ComparisonData): HTMLElement | undefined {
  const results = finished(comparison);
  if (results.length < 2) return undefined;
  const mean = (result: Result) => result.metrics[comparison.metric].mean;
  const title = (result: Result) => `${nameOf(result, results)}: ${score(mean(result))}`;
  const y = { label: comparison.metric, nice: true };
  const figures: HTMLElement[] = [];
  for (const model of new Set(results.map((result) => result.model))) {
    const own = results.filter((result) => result.model === model);
    // A portfolio's candidates differ in many settings at once, so no chart of one would be fair.
    const names = own[0].bytes === undefined ? tunedSettings(own, model) : [];
    const at = (name: string) => (result: Result) => settingText(settingsOf(result)[name]);
    const axis = (label: string) => {
      const domain = [...new Set(own.map(at(label)))].sort((a, b) => Number(a) - Number(b));
      const ticks = domain.filter((_, i) => i % Math.ceil(domain.length / 6) === 0);
      return { label, domain, ticks };
    };
    if (names.length === 2) {
      const [across, down] = names;
      figures.push(
        chart(`${model}: ${across} and ${down}`, {
          grid: false,
          x: { ...axis(across), type: 'band' },
          y: { ...axis(down), type: 'band' },
          color: { scheme: 'viridis', legend: true, label: comparison.metric, ticks: 4 },
          marks: [Plot.cell(own, { x: at(across), y: at(down), fill: mean, title })],
        }),
      );
      continue;
    }
    for (const name of names) {
      // Results come best first, so the line joins the best at each value.
      const x = axis(name);
      const best = x.domain.map((value) => own.find((result) => at(name)(result) === value));
      const place = { x: at(name), y: mean };
      figures.push(
        chart(`${model}: ${name}`, {
          x: { ...x, type: 'point' },
          y,
          marks: [
            Plot.line(best, { ...place, stroke: 'var(--accent)' }),
            Plot.dot(own, { ...place, fill: 'var(--accent)', title }),
          ],
        }),
      );
    }
  }
  return panel(
    figures.length ? 'Time and settings' : 'Time',
    timing(results, comparison.metric, title),
    charts(...figures),
  );
}

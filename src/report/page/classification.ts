import * as Plot from '@observablehq/plot';
import { formatQuantity } from '../format';
import type { ClassCurves, Curve, Sweep } from '../html/content';
import {
  ACCENT,
  byClass,
  chart,
  charts,
  count,
  element,
  GUIDE,
  percent,
  row,
  sum,
  table,
} from './dom';
import { score } from './results';

type CurveName = Exclude<keyof ClassCurves, 'label'>;

const pointsOf = ({ x, y }: Curve): [number, number][] => x.map((value, i) => [value, y[i]]);

function calibrationNote({ x, y, rows }: ClassCurves['calibration']): HTMLElement {
  const gap = sum(rows.map((size, bin) => size * Math.abs(x[bin] - y[bin]))) / sum(rows);
  return element(
    'p.note',
    `On the diagonal, probabilities come true as often as they say. These are ${(100 * gap).toFixed(1)} percentage points off on average. A larger dot has more rows.`,
  );
}

/** One class in colour, before the others in grey. Their calibration is too jagged to show. */
function curvesOf(own: ClassCurves, all: ClassCurves[]): HTMLElement {
  const draw = (title: string, name: CurveName, x: string, y: string, dots?: Plot.Markish) =>
    chart(title, {
      x: { label: x, domain: [0, 1], ticks: 5 },
      y: { label: y, domain: [0, 1], ticks: 5 },
      r: { range: [2, 8] },
      marks: [
        name === 'precisionRecall'
          ? null
          : Plot.line([0, 1], { x: Plot.identity, y: Plot.identity, ...GUIDE }),
        all
          .filter((other) => other !== own && name !== 'calibration')
          .map((other) => Plot.line(pointsOf(other[name]), { strokeOpacity: 0.18 })),
        Plot.line(pointsOf(own[name]), { stroke: ACCENT, strokeWidth: 2 }),
        dots,
      ],
    });
  const { x, y, rows } = own.calibration;
  const title = (size: number, bin: number): string =>
    `${count(size)} rows: ${percent(x[bin])} predicted, ${percent(y[bin])} observed`;
  const bins = Plot.dot(rows, { x, y, r: rows, fill: ACCENT, title });
  const calibration = draw(
    'Calibration',
    'calibration',
    'predicted probability',
    'observed share',
    bins,
  );
  calibration.append(calibrationNote(own.calibration));
  const gains = draw('Gains', 'gains', 'share of the rows, best first', 'share of the class found');
  const tenth = own.gains.y[own.gains.x.indexOf(0.1)];
  gains.append(
    element(
      'p.note',
      `The 10% of the rows that score highest hold ${percent(tenth)} of all “${own.label}”, ${(10 * tenth).toFixed(1)} times as many as by chance.`,
    ),
  );
  const lift = chart('Lift', {
    x: { label: 'share of the rows, best first', domain: [0, 1], ticks: 5 },
    y: { label: 'times as many as by chance', zero: true },
    marks: [
      Plot.ruleY([1], GUIDE),
      Plot.line(
        pointsOf(own.gains).map(([share, found]) => [share, found / share]),
        { stroke: ACCENT, strokeWidth: 2 },
      ),
    ],
  });
  return charts(
    gains,
    lift,
    calibration,
    draw('ROC', 'roc', 'false positive rate', 'true positive rate'),
    draw('Precision and recall', 'precisionRecall', 'recall', 'precision'),
  );
}

export const classCurves = (curves: ClassCurves[]): HTMLElement =>
  byClass('Curves of the class', curves, (own) => curvesOf(own, curves));

export function confusionMatrix(classes: unknown[], counts: number[][]): HTMLElement {
  const names = classes.map(String);
  const most = Math.max(...counts.flat()) || 1;
  const rows = counts.map((cells, actual) => {
    const node = row(cells.map(count));
    node.querySelectorAll('td').forEach((cell, i) => {
      cell.style.background = `color-mix(in srgb, ${ACCENT} ${(40 * cells[i]) / most}%, transparent)`;
    });
    node.prepend(Object.assign(element('th', names[actual]), { scope: 'row' }));
    return node;
  });
  const matrix = table('Confusion matrix', ['Actual ↓ Predicted →', ...names], rows);
  return element('figure.matrix', element('figcaption', 'Confusion matrix'), matrix);
}

/** `classes` has the negative class first. */
export function thresholdSlider(sweep: Sweep, classes: unknown[]): HTMLElement {
  const { thresholds, positives, negatives, chosen } = sweep;
  const slider = Object.assign(document.createElement('input'), { type: 'range' });
  Object.assign(slider, { max: thresholds.length - 1, value: chosen, ariaLabel: 'Threshold' });
  const [threshold, rates, matrix] = ['strong', 'output', 'div'].map((tag) => element(tag));
  const update = () => {
    const at = slider.valueAsNumber;
    const [hits, alarms] = [sweep.truePositives[at], sweep.falsePositives[at]];
    slider.ariaValueText = String(thresholds[at]);
    threshold.textContent = formatQuantity(thresholds[at] ?? Number.POSITIVE_INFINITY);
    rates.textContent = [
      `Precision ${score(hits / (hits + alarms))}`,
      `Recall ${score(hits / positives)}`,
      `F1 ${score((2 * hits) / (hits + alarms + positives))}`,
    ].join(' · ');
    const counts = [
      [negatives - alarms, alarms],
      [positives - hits, hits],
    ];
    matrix.replaceChildren(confusionMatrix(classes, counts));
  };
  slider.oninput = update;
  update();
  const label = element('p', `Predict “${classes[1]}” from a probability of `, threshold);
  return charts(
    element('figure', element('figcaption', 'Threshold'), label, slider, rates),
    matrix,
  );
}

// How a model did on rows that it had not seen: first in plain words, and then in full.
import * as Plot from '@observablehq/plot';
import type { EvaluationData } from '../../model/evaluation/evaluate';
import type { Diagnosis, ReportContent } from '../html/content';
import { accuracySentences, costSentence, coverageSentence, naiveSentence } from '../plain-words';
import { classCurves, confusionMatrix, thresholdSlider } from './classification';
import {
  ACCENT,
  type Child,
  chart,
  charts,
  count,
  element,
  GUIDE,
  panel,
  percent,
  records,
  row,
  words,
} from './dom';
import { regression } from './regression';
import { score, scoreLike } from './results';

/** The model's error, or its share of right answers, beside the naive guess's. */
function againstNaive({ task, metrics, intervals, naive }: EvaluationData): Child {
  if (!naive) return undefined;
  const name = task === 'regression' ? 'mae' : 'accuracy';
  const bars = [
    { who: 'The model', value: metrics[name], fill: ACCENT },
    { who: 'A naive guess', value: naive.metrics[name], fill: 'var(--other)' },
  ];
  const [x1, x2] = intervals[name];
  const isShare = name === 'accuracy';
  return chart(isShare ? 'Right answers' : 'Mean error (less is better)', {
    height: 110,
    marginLeft: 90,
    marginTop: 4,
    marginBottom: 24,
    x: { ticks: 4, label: null, ...(isShare && { domain: [0, 1], tickFormat: '%' }) },
    y: { label: null, domain: bars.map(({ who }) => who), grid: false },
    marks: [
      Plot.barX(bars, { x: 'value', y: 'who', fill: 'fill' }),
      x1 === null ? null : Plot.ruleY([bars[0]], { y: 'who', x1, x2, strokeWidth: 2 }),
    ],
  });
}

export function inPlainWords(evaluation: EvaluationData): HTMLElement {
  const { cost } = evaluation;
  const sentences = [
    ...accuracySentences(evaluation),
    naiveSentence(evaluation),
    cost && costSentence(cost),
    coverageSentence(evaluation),
  ];
  return element(
    'div.plain',
    element('ul', ...sentences.map((text) => text && element('li', text))),
    againstNaive(evaluation),
  );
}

export function scoreTable({ metrics, intervals, naive, atTraining }: EvaluationData): HTMLElement {
  const before = atTraining && { ...atTraining.crossValidated, ...atTraining.holdout };
  const rows = Object.entries(metrics).map(([name, value]) =>
    row([
      words(name),
      score(value),
      intervals[name].map((end) => scoreLike(end, value)).join(' to '),
      ...[before, naive?.metrics].flatMap((other) =>
        other ? scoreLike(other[name] ?? null, value) : [],
      ),
    ]),
  );
  const heads = [
    'Metric',
    'Score',
    '95% interval',
    before && 'At training',
    naive && 'Naive guess',
  ];
  return panel('All scores', records('Scores', heads.filter(Boolean), rows));
}

export function byGroup({ task, by, groups, metrics: whole }: EvaluationData): Child {
  if (!groups) return undefined;
  const names = task === 'regression' ? ['mae', 'rmse', 'r2'] : ['accuracy', 'auc', 'logLoss'];
  const rows = groups.map(({ group, rows, metrics, intervals }) =>
    row([
      words(String(group ?? '(missing)')),
      count(rows),
      ...names.map((name) => scoreLike(metrics[name], whole[name])),
      intervals[names[0]].map((end) => scoreLike(end, whole[names[0]])).join(' to '),
    ]),
  );
  const heads = [by, 'Rows', ...names, `95% interval of ${names[0]}`];
  return panel(`Scores by ${by}`, records('Scores by group', heads, rows));
}

function coverageChart({ task, coverage }: EvaluationData): Child {
  if (!coverage) return undefined;
  const axis = (label: string) => ({ label, domain: [0.4, 1], tickFormat: '%', ticks: 4 });
  const title = ({ level, covered }: (typeof coverage)[number]) =>
    `${percent(level)} promised, ${percent(covered)} held`;
  const figure = chart(task === 'regression' ? 'Coverage of intervals' : 'Coverage of sets', {
    x: axis('promised'),
    y: { ...axis('held the truth'), clamp: true },
    marks: [
      Plot.line([0.4, 1], { x: Plot.identity, y: Plot.identity, ...GUIDE }),
      Plot.dot(coverage, { x: 'level', y: 'covered', r: 4, fill: ACCENT, title }),
    ],
  });
  figure.append(element('p.note', 'On or above the diagonal, the promise is kept.'));
  return charts(figure);
}

export function predictions(
  diagnosis: Diagnosis | undefined,
  { classes, positive }: Pick<EvaluationData, 'classes' | 'positive'>,
  evaluation?: EvaluationData | null,
): Child {
  if (!diagnosis) return undefined;
  const { source, rows, curves, sweep, confusion } = diagnosis;
  return panel(
    'How the model predicts',
    element(
      'p.note',
      source === 'new rows'
        ? `From ${count(rows)} rows.`
        : `From ${count(rows)} ${source} predictions: each row was predicted by a fit that had not seen it.`,
      !sweep &&
        curves &&
        curves.length !== classes?.length &&
        ` The ${curves.length} commonest classes can be chosen.`,
    ),
    sweep
      ? thresholdSlider(sweep, [classes?.find((label) => label !== positive), positive])
      : confusion && confusionMatrix(confusion.classes, confusion.counts),
    curves?.[0] && classCurves(curves),
    regression(diagnosis),
    evaluation ? coverageChart(evaluation) : undefined,
  );
}

export function evaluationArticle({
  model,
  evaluation,
  diagnosis,
}: NonNullable<ReportContent['evaluated']>): HTMLElement {
  const { target, rows, warnings } = evaluation;
  return element(
    'article',
    element(
      'div.verdict',
      element('p.headline', `How the model of ${target} did on ${count(rows)} rows`),
      inPlainWords(evaluation),
      element('p.note', `Model: ${model}`),
      ...warnings.map(({ message }) => element('p.warning', `Warning: ${message}`)),
    ),
    predictions(diagnosis, evaluation, evaluation),
    byGroup(evaluation),
    scoreTable(evaluation),
  );
}

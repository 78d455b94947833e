import { counted, printable, show } from '../core/text/show';
import { type MetricName, metricsOf } from '../metrics/catalog';
import type { ConfusionMatrix } from '../metrics/from-labels';
import type { EvaluationData } from '../model/evaluation/evaluate';
import type { Importance } from '../model/evaluation/importance';
import { formatScore } from './format';
import { costSentence, coverageSentence, naiveSentence } from './plain-words';
import { textTable } from './text-table';

const FIRST: string[] = ['auc', 'ap', 'precision', 'recall', 'f1'];
const MOST_SHOWN_CLASSES = 20;

export function targetText({
  task,
  target,
  classes,
  positive,
}: Pick<EvaluationData, 'task' | 'target' | 'classes' | 'positive'>): string {
  const text = `Target ${show(target)}: ${task}`;
  if (positive !== null) return `${text}, positive class ${show(positive)}`;
  return classes ? `${text}, ${classes.length} classes` : text;
}

function heading(evaluation: EvaluationData): string[] {
  const { threshold, rows } = evaluation;
  const facts = [targetText(evaluation)];
  if (threshold !== null)
    facts.push(threshold > 1 ? 'never predicted' : `threshold ${formatScore(threshold)}`);
  return [facts.join(', '), counted(rows, 'row')];
}

function scoreTable({
  metrics,
  intervals,
  bootstrap,
  resampled,
  atTraining,
}: EvaluationData): string[] {
  const names = [...new Set([...FIRST, ...Object.keys(metrics)])].filter(
    (name) => name in metrics,
  ) as MetricName[];
  const interval = (name: MetricName): string =>
    Number.isNaN(intervals[name][0])
      ? formatScore(NaN)
      : intervals[name].map((end) => formatScore(end, metrics[name])).join(' to ');
  const before = atTraining && { ...atTraining.crossValidated, ...atTraining.holdout };
  const title = resampled === 'rows' ? '95% interval' : `95% interval, over ${resampled}`;
  return textTable([
    { title: 'metric', cells: names },
    { title: 'score', cells: names.map((name) => formatScore(metrics[name])), align: 'right' },
    ...(bootstrap > 0 ? [{ title, cells: names.map(interval) }] : []),
    ...(before
      ? [
          {
            title: 'at training',
            cells: names.map((name) => formatScore(before[name] ?? NaN, metrics[name])),
            align: 'right' as const,
          },
        ]
      : []),
  ]);
}

function confusionTable({ classes, matrix }: ConfusionMatrix): string[] {
  if (classes.length > MOST_SHOWN_CLASSES) {
    return [
      `The confusion matrix of ${classes.length} classes is too wide to show. The result has it as JSON.`,
    ];
  }
  const format = matrix.flat().every(Number.isInteger)
    ? String
    : (weight: number) => weight.toPrecision(6);
  return textTable([
    { title: 'actual \\ predicted', cells: classes.map(String) },
    ...classes.map((label, column) => ({
      title: String(label),
      cells: matrix.map((row) => format(row[column])),
      align: 'right' as const,
    })),
  ]);
}

function groupTable({ by = '', groups = [], task, metrics: whole }: EvaluationData): string[] {
  const standard: MetricName[] = metricsOf(task);
  const names = [
    ...Object.keys(whole).filter((name) => !standard.includes(name)),
    ...(task === 'regression' ? ['mae', 'rmse', 'r2'] : ['auc', 'accuracy', 'logLoss']),
  ];
  const align = 'right' as const;
  return textTable([
    { title: by, cells: groups.map(({ group }) => String(group ?? '(missing)')) },
    { title: 'rows', cells: groups.map(({ rows }) => String(rows)), align },
    ...names.map((title) => ({
      title,
      cells: groups.map(({ metrics }) => formatScore(metrics[title], whole[title])),
      align,
    })),
  ]);
}

export function evaluationText(evaluation: EvaluationData): string {
  const { confusion, cost, groups } = evaluation;
  const remarks = [
    naiveSentence(evaluation),
    cost && costSentence(cost),
    coverageSentence(evaluation),
  ];
  return [
    heading(evaluation),
    scoreTable(evaluation),
    confusion ? confusionTable(confusion) : [],
    remarks.flatMap((text) => (text ? printable(text) : [])),
    groups ? groupTable(evaluation) : [],
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

export function importanceText(importances: Importance[], metric: MetricName): string {
  const like = importances[0]?.mean;
  return textTable([
    { title: 'feature', cells: importances.map(({ feature }) => feature) },
    {
      title: `${metric} worsens by`,
      cells: importances.map(
        ({ mean, std }) => `${formatScore(mean, like)} ± ${formatScore(std, like)}`,
      ),
      align: 'right',
    },
  ]).join('\n');
}

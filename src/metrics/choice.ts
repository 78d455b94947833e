// From the option `metric` to the metric that it names.

import { FoldraceError } from '../core/errors';
import { checkedLater, checkOptions, invalidOption, isRecord, type Rule } from '../core/options';
import { didYouMean } from '../core/text/nearest';
import { show, showList } from '../core/text/show';
import type { Label } from '../data/labels';
import type { Task } from '../data/task';
import { LABEL_METRICS, METRICS, metricsOf, type StandardMetric } from './catalog';
import { type CustomMetric, checkCustomMetric, fromCustom } from './custom';
import type { Metric } from './metric';
import { firstOutside } from './native';
import {
  type Costs,
  DEFAULTS,
  ON_REQUEST,
  type OnRequestMetric,
  type Settings,
} from './on-request';

export type BuiltInMetric =
  | StandardMetric
  | OnRequestMetric
  | { name: StandardMetric | OnRequestMetric }
  | { name: 'pinball'; quantile: number }
  | { name: 'precisionAtK' | 'liftAtK'; k: number }
  | ({ name: 'cost' } & Costs);

export type MetricSpec = BuiltInMetric | CustomMetric;

export const METRIC_RULE: Rule = [
  "a metric's name, or an object with its `name`",
  (value) => typeof value === 'string' || isRecord(value),
];

const BUILT_IN = { ...METRICS, ...ON_REQUEST };

export const isCustom = (spec?: MetricSpec): spec is CustomMetric =>
  typeof spec === 'object' && 'score' in spec;

/** A built-in metric's name and settings. */
export const spelledOut = (spec: BuiltInMetric): Settings & { name: keyof typeof BUILT_IN } =>
  typeof spec === 'string' ? { name: spec } : spec;

const onRequest = (name: string) =>
  Object.hasOwn(ON_REQUEST, name) ? ON_REQUEST[name as OnRequestMetric] : undefined;

/** Checks the spec. The caller's own metric may be for either task. */
export function taskOfMetric(spec: MetricSpec): Task | undefined {
  if (isCustom(spec)) return void checkCustomMetric(spec);
  const given = spelledOut(spec);
  const { name } = given;
  if (typeof name !== 'string' || !Object.hasOwn(BUILT_IN, name)) {
    const known = Object.keys(BUILT_IN);
    throw invalidOption(
      `There is no metric ${show(name)}.${didYouMean(String(name), known) || ` The metrics are ${known.join(', ')}.`}`,
    );
  }
  checkOptions<object>(given, { name: checkedLater, ...onRequest(name)?.rules });
  if (name === 'cost' && !((given.falsePositive ?? NaN) + (given.falseNegative ?? NaN) > 0))
    throw invalidOption(
      'The metric cost needs `falsePositive` and `falseNegative`, at least one of them above 0.',
    );
  return BUILT_IN[name].task;
}

export const standardMetric = (name: StandardMetric): Metric => ({
  name,
  best: METRICS[name].higherIsBetter ? 'highest' : 'lowest',
  isBounded: true,
  judgesLabels: LABEL_METRICS.includes(name),
});

/** What of the target a metric is checked against. `values` are those of a regression. */
interface Judged {
  task: Task;
  classes: Label[];
  values?: Float64Array | Int32Array;
}

function requireSuitable(name: string, { classes, values }: Judged): void {
  const needs = onRequest(name)?.needs;
  const refuse = (found: string): never => {
    throw new FoldraceError('INVALID_DATA', `The metric ${name} needs ${needs}, but ${found}.`);
  };
  const areNumbers = classes.length === 2 || classes.every((label) => typeof label === 'number');
  if (needs === 'two classes' && classes.length !== 2) refuse(`there are ${classes.length}`);
  if (needs === 'classes that are numbers' && !areNumbers)
    refuse(`they are ${showList(classes)}, which have no order`);
  if (!(values instanceof Float64Array)) return;
  if (needs === 'no target of 0' && values.includes(0))
    refuse('some are 0. The metrics wape and smape allow that');
  const negative = needs === 'no negative target' ? firstOutside(values, 0, Infinity) : -1;
  if (negative >= 0) refuse(`one is ${values[negative]}`);
}

/** By default `auc`, or `r2`. */
export function chooseMetric(spec: MetricSpec | undefined, judged: Judged): Metric {
  const { task, classes } = judged;
  if (spec === undefined) return standardMetric(task === 'classification' ? 'auc' : 'r2');
  const own = taskOfMetric(spec);
  if (isCustom(spec)) return fromCustom(spec, classes);
  const { name, ...given } = spelledOut(spec);
  if (own !== task) {
    throw invalidOption(
      `The metric ${name} is not for ${task}. Use one of ${metricsOf(task).join(', ')}, or set \`task\`.`,
    );
  }
  const declared = onRequest(name);
  if (!declared) return standardMetric(name as StandardMetric);
  requireSuitable(name, judged);
  const { best, isBounded = true, judgesLabels = false, compute } = declared;
  const { quantile = DEFAULTS.quantile, k = DEFAULTS.k } = given;
  const settings = { ...(given as Costs), quantile, k };
  return { name, best, isBounded, judgesLabels, compute: (scored) => compute(scored, settings) };
}

export function costsOf(spec: MetricSpec | undefined): Costs | undefined {
  if (spec === undefined || isCustom(spec)) return undefined;
  const { falsePositive, falseNegative } = spelledOut(spec);
  return falsePositive === undefined ? undefined : ({ falsePositive, falseNegative } as Costs);
}

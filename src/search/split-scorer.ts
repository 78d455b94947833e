// Scores that the engine's search does not give: at the model's threshold, by a metric that is not
// standard, or of a blend. They are all of the sample's rows.
import { decideClasses } from '../core/native/columns';
import type { Outcome } from '../core/native/engine';
import type { RunOptions } from '../core/options';
import { LABEL_METRICS, metricsOf, type StandardMetric } from '../metrics/catalog';
import type { Metric } from '../metrics/metric';
import { countConfusions } from '../metrics/native';
import { scorePredictions, type Truth } from '../metrics/score';
import { scoreAtThreshold, type ThresholdSpec } from '../metrics/threshold';
import { truthOf } from './predictions';
import type { Folds } from './table';

/** A split's predictions. */
export type SplitPredictions = Pick<Outcome, 'split' | 'confusion'> & { predictions: Float64Array };

export class SplitScorer {
  readonly metrics: StandardMetric[];
  private readonly truths: Truth[] = [];

  /** `threshold` is the model's, where the metric depends on it. */
  constructor(
    private readonly folds: Folds,
    readonly metric: Metric,
    readonly threshold: ThresholdSpec | number | undefined,
    private readonly run: RunOptions,
  ) {
    this.metrics = metricsOf(folds.table.sample.schema.task);
  }

  private truthOn(split: number): Truth {
    const { table, splits } = this.folds;
    const { classes } = table.sample.data;
    this.truths[split] ??= { classes, ...truthOf(table.sample, splits[split].test) };
    return this.truths[split];
  }

  /** By a metric that is not standard. */
  compute({ split, predictions: values, confusion }: SplitPredictions): number {
    const truth = this.truthOn(split);
    const likeliest = () => decideClasses(values, truth.classes, truth.positive, null);
    const cells = () => confusion ?? countConfusions(truth, likeliest());
    return this.metric.compute?.({ ...truth, values, confusion: cells }) ?? NaN;
  }

  /** By the standard metrics, at the likeliest class. */
  standard({ split, predictions }: SplitPredictions, metrics = this.metrics): Promise<number[]> {
    return scorePredictions(this.truthOn(split), predictions, metrics, { signal: this.run.signal });
  }

  private decide(tested: SplitPredictions[], threshold: ThresholdSpec | number) {
    const { table, splits: all, spec } = this.folds;
    const { data, schema } = table.sample;
    const { classes, target, weights } = data;
    const splits = tested.map(({ split, predictions }) => ({ rows: all[split].test, predictions }));
    const inTimeOrder = spec.method === 'time-series';
    const request = { classes, target, weights, positive: schema.positive, splits, inTimeOrder };
    return scoreAtThreshold(request, threshold, this.run);
  }

  /** Those of one candidate's outcomes that have predictions, with label metrics at the threshold. */
  async atThreshold(all: (Outcome | undefined)[]): Promise<Outcome[]> {
    const outcomes = all.filter((each): each is Outcome & SplitPredictions => !!each?.predictions);
    if (this.threshold === undefined) return outcomes;
    const found = await this.decide(outcomes, this.threshold);
    return outcomes.map((outcome, at) => {
      const { scores: decided, confusion } = found[at];
      const scores = this.metrics.map(
        (name, place) => decided[LABEL_METRICS.indexOf(name)] ?? outcome.scores[place],
      );
      return { ...outcome, scores, confusion };
    });
  }

  /** Each split's score by the search's own metric. */
  async scores(tested: SplitPredictions[]): Promise<number[]> {
    const { metric, threshold } = this;
    const name = metric.name as StandardMetric;
    const decided = threshold === undefined ? undefined : await this.decide(tested, threshold);
    if (metric.compute)
      return tested.map((each, at) =>
        this.compute({ ...each, confusion: decided?.[at].confusion }),
      );
    if (decided) return decided.map(({ scores }) => scores[LABEL_METRICS.indexOf(name)]);
    return (await Promise.all(tested.map((each) => this.standard(each, [name])))).flat();
  }
}

import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import type { MetricName } from '../metrics/catalog';
import { LABEL_METRICS } from '../metrics/threshold';
import type { ModelScores, Predictor } from './predictor';

const withoutLabelMetrics = (scores: ModelScores['holdout']): ModelScores['holdout'] =>
  Object.fromEntries(
    Object.entries(scores).filter(([name]) => !LABEL_METRICS.includes(name as MetricName)),
  );

/** The same engines at another threshold. The scores that rested on the old one are dropped. */
export function withThreshold(predictor: Predictor, threshold: number): Predictor {
  const { classes } = predictor.schema;
  if (classes.length !== 2)
    throw invalidOption(
      `A \`threshold\` needs two classes, but the model predicts ${classes.length || 'numbers'}.`,
    );
  if (typeof threshold !== 'number' || !(threshold >= 0 && threshold <= 1))
    throw invalidOption(
      `A \`threshold\` must be a probability from 0 to 1, found ${show(threshold)}.`,
    );
  const parts = predictor.parts.map((part) => {
    if (part.threshold === threshold) return part;
    const scores = part.scores && {
      metric: part.scores.metric,
      crossValidated: withoutLabelMetrics(part.scores.crossValidated),
      holdout: withoutLabelMetrics(part.scores.holdout),
    };
    return { ...part, threshold, scores };
  });
  return { ...predictor, parts };
}

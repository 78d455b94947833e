import { invalidOption } from '../core/options';
import { show } from '../core/text/show';
import { LABEL_METRICS } from '../metrics/catalog';
import { type ModelScores, type Predictor, soleTarget } from './predictor';

const AT_THRESHOLD = [...LABEL_METRICS, 'cost', 'quadraticKappa'];

const withoutLabelMetrics = (scores: ModelScores['holdout']): ModelScores['holdout'] =>
  Object.fromEntries(Object.entries(scores).filter(([name]) => !AT_THRESHOLD.includes(name)));

/** The same engines at another threshold. The scores that rested on the old one are dropped. */
export function withThreshold(predictor: Predictor, threshold: number): Predictor {
  const { classes } = soleTarget(predictor).schema;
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
  const recipe = predictor.recipe && { ...predictor.recipe, threshold: undefined };
  return { ...predictor, parts, recipe };
}

/** The predictor as a call's options ask for it. */
export const atThreshold = (predictor: Predictor, threshold?: number): Predictor =>
  threshold === undefined ? predictor : withThreshold(predictor, threshold);

// `predictTop`: the rows that score highest, as objects.
import { gather, highestRows } from '../../core/native/columns';
import { checkOptions, type Rules } from '../../core/options';
import { arrayOf } from '../../core/turns';
import { takeRows } from '../../data/columns';
import type { NumericColumn, TextColumn } from '../../data/frame';
import type { Label } from '../../data/labels';
import type { Data } from '../../data/load';
import { explainFrame } from '../explain';
import { loadInputs, PREDICT_RULES, type PredictOptions } from '../inputs';
import { type Predictor, predictFrame } from '../predictor';
import { atThreshold } from '../with-threshold';
import { reasonColumns } from './reasons';
import { aimOf, scoresTowards, TOP_RULES } from './towards';

export interface TopOptions extends PredictOptions {
  /** How many rows to return. */
  top: number;
  /** The class to rank by (the positive one); in regression, `high` or `low` (`high`). */
  towards?: Label;
  /** Gives each row up to this many reasons that push it that way (0). */
  explain?: number;
}

export interface TopRow<Prediction extends Label = Label> {
  /** Its index in the data. */
  row: number;
  prediction: Prediction;
  /** The probability of the class that the rows are ranked by, or the predicted value. */
  score: number;
  /** The strongest first. `value` is the row's cell, and null where that is missing. With two classes, `contribution` is to the probability of the positive class. */
  reasons: { column: string; value: string | null; contribution: number }[];
}

const RULES: Rules<TopOptions> = { ...PREDICT_RULES, ...TOP_RULES };

export async function topRows(
  model: Predictor,
  data: Data,
  options: TopOptions,
): Promise<TopRow[]> {
  checkOptions(options, RULES, ['top']);
  const predictor = atThreshold(model, options.threshold);
  const { schema } = predictor;
  const aim = aimOf(schema, options.towards);
  const frame = await loadInputs(predictor, data, options);
  const { values, decisions } = await predictFrame(predictor, frame, options);
  const scores = scoresTowards(schema, values, aim);
  const rows = highestRows(scores, options.top);
  const best = await takeRows(frame, rows, options);
  const { explain: count } = options;
  const columns = count
    ? await reasonColumns(
        await explainFrame(predictor, best, options),
        best,
        { count, aim },
        options,
      )
    : [];
  const textAt = ({ levels, codes }: TextColumn, at: number): string | null =>
    levels[codes[at]] ?? null;
  const reasonsAt = (at: number): TopRow['reasons'] =>
    Array.from({ length: columns.length / 3 }, (_, rank) => {
      const [name, cell, size] = columns.slice(3 * rank) as [TextColumn, TextColumn, NumericColumn];
      return {
        column: textAt(name, at) as string,
        value: textAt(cell, at),
        contribution: size.values[at],
      };
    }).filter(({ column }) => column !== null);
  const shown = gather(schema.classes.length > 0 ? scores : values, rows);
  return arrayOf(rows.length, options.signal, (at) => ({
    row: rows[at],
    prediction: schema.classes[decisions[rows[at]]] ?? shown[at],
    score: shown[at],
    reasons: reasonsAt(at),
  }));
}

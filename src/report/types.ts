// TypeScript's types for a model's rows and predictions.
import type { ColumnType } from '../data/options';
import { type InputColumn, inputColumns } from '../model/input-columns';
import { type Predictor, targetsOf } from '../model/predictor';

const MOST_LISTED_CATEGORIES = 20;

const CELL_TYPES: Record<ColumnType, string> = {
  number: 'number',
  boolean: 'boolean',
  date: 'Date | string',
  text: 'string',
};

const literal = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[\u2028\u2029]/g,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  );

const field = (name: string, type: string): string =>
  `  ${/^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name)}: ${type};`;

/** Known categories are listed for an editor to offer. Any other is allowed, as it is in predicting. */
function cellType(predictor: Predictor, { name, type, isFreeText }: InputColumn): string {
  const features = targetsOf(predictor).flatMap(({ schema }) => schema.features);
  const { levels = [] } = features.find((feature) => feature.name === name) ?? {};
  if (isFreeText || levels.length === 0 || levels.length > MOST_LISTED_CATEGORIES)
    return `${CELL_TYPES[type]} | null`;
  return [...levels.map(literal), '(string & {})', 'null'].join(' | ');
}

const predictionType = ({ schema }: Predictor): string =>
  schema.classes.map(literal).join(' | ') || 'number';

export function typesText(predictor: Predictor): string {
  const cells = inputColumns(predictor).map((each) => field(each.name, cellType(predictor, each)));
  const byTarget = targetsOf(predictor).map((each) =>
    field(each.schema.target, predictionType(each)),
  );
  const prediction = predictor.others
    ? ['{', ...byTarget, '}'].join('\n')
    : predictionType(predictor);
  return [
    '// From `foldrace types`. Use them as `loadModel<Prediction, Row>(…)`. Null is a missing value.',
    'export interface Row {',
    ...cells,
    '}',
    '',
    `export type Prediction = ${prediction};`,
  ].join('\n');
}

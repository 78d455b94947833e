// How a model reads each of its columns in new rows.
import type { CellFormat } from '../data/frame';
import { type ColumnType, readingFor } from '../data/options';
import { Categories } from './categories';
import { type Predictor, targetsOf } from './predictor';
import type { Feature } from './problem/features';
import type { FormatOptions } from './problem/options';

export interface InputColumn {
  name: string;
  type: ColumnType;
  /** Undefined where the model does not know, and so the reader guesses. */
  reading?: CellFormat;
  /** Of text. */
  categories?: Categories;
  /** Whether any text is as expected as any other. */
  isFreeText?: boolean;
  /** The least and the greatest number in training. */
  range?: number[];
}

function inputColumn(feature: Feature): InputColumn {
  const { name, type, levels = [], reading, ngrams, parts, summary } = feature;
  if (type !== 'text') return { name, type, reading, range: summary?.range };
  const categories = new Categories(parts ? [] : levels, reading?.missing, reading?.exact);
  // The reader keeps every word, and the categories say which are missing values: NA may be a region.
  const isFreeText = parts !== undefined || (ngrams && levels.length === 0);
  return {
    name,
    type,
    categories,
    isFreeText,
    reading: reading?.exact ? undefined : { missing: [] },
  };
}

const inputs = new WeakMap<Predictor, InputColumn[]>();

/** The features of every target, and the column that routes rows. */
export function inputColumns(predictor: Predictor): InputColumn[] {
  let columns = inputs.get(predictor);
  if (!columns) {
    const { by, parts } = predictor;
    const all = targetsOf(predictor).flatMap(({ schema }) => schema.features);
    const described = [...new Map(all.map((feature) => [feature.name, feature])).values()];
    if (by && !described.some(({ name }) => name === by.name)) {
      const levels = parts.flatMap(({ group }) => (typeof group === 'string' ? [group] : []));
      described.push({ ...by, levels });
    }
    columns = described.map(inputColumn);
    inputs.set(predictor, columns);
  }
  return columns;
}

export function targetInput({ schema }: Predictor): InputColumn {
  const { target: name, targetType: type, targetReading: reading, classes } = schema;
  return inputColumn({ name, type, reading, levels: classes.map(String) });
}

/** The type to read a column as: the caller's, where it can be turned into the model's. */
export function typeToRead(
  { name, type, reading }: InputColumn,
  { types = {} }: FormatOptions = {},
): ColumnType {
  const given = Object.hasOwn(types, name)
    ? name
    : Object.keys(types).find((key) => key.toLowerCase() === name.toLowerCase());
  if (given === undefined || type === 'text') return type;
  return reading || types[given] === 'text' ? types[given] : type;
}

/** The model's reading, under what the caller says of the new rows. Markers of both count. */
export function readingToUse({ name, reading }: InputColumn, read: FormatOptions = {}): CellFormat {
  if (!reading) return readingFor(name, read);
  const { decimal = reading.decimal, dateOrder = reading.dateOrder, missing } = read;
  return {
    ...reading,
    decimal,
    dateOrder,
    ...(missing && { missing: [...(reading.missing ?? []), ...missing] }),
  };
}

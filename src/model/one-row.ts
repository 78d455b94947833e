// Scores one row object without a frame or a job, as `predict` would score a list of just that row.

import type { Warning } from '../core/errors';
import { predictRow } from '../core/native/engine';
import { distinctNames } from '../data/columns';
import { misfitError } from '../data/convert';
import type { NumericColumn } from '../data/frame';
import { type GroupLabel, labelOf } from '../data/groups';
import type { Label } from '../data/labels';
import { asRecord, kindOf, notACell, textOf } from '../data/objects';
import { type ValueReader, valueReader } from '../data/values';
import { type InputColumn, inputColumns, readingToUse } from './input-columns';
import { columnWarning } from './mismatches';
import { decide, type Predictor, partOf } from './predictor';
import { categoryOf, codesOf, MAX_TEXT_LENGTH } from './problem/features';

export interface RowPrediction<Prediction extends Label = Label> {
  prediction: Prediction;
  /** In the order of the model's classes; empty in regression. */
  probabilities: number[];
  /** Of unseen categories and absent keys; there only if there are any. */
  warnings?: Warning[];
}

/** A column that the predictor reads: a feature, the group, or both. */
interface Input extends InputColumn {
  /** Of all types but text. */
  reader?: ValueReader;
  /** The feature's index, or -1. */
  place: number;
  codes?: Map<string, number>;
  isGroup: boolean;
}

interface Layout {
  keys: string[];
  /** Where a row keeps each input, if it has it. */
  sources: (string | undefined)[];
}

const NO_VALUES = new Float64Array();

function layoutOf(keys: string[], inputs: Input[]): Layout {
  const names = distinctNames(keys);
  const byName = new Map(names.map((name, at) => [name, keys[at]]));
  const inAnyCase = (name: string): string | undefined => {
    const alike = keys.filter((key) => key.toLowerCase() === name.toLowerCase());
    return alike.length === 1 ? alike[0] : undefined;
  };
  return { keys, sources: inputs.map(({ name }) => byName.get(name) ?? inAnyCase(name)) };
}

/** Of an unseen category; without one, of an absent key. */
function rowWarning(name: string, unseen?: string): Warning {
  const examples = unseen === undefined ? [] : [unseen];
  const unknown = examples.length;
  return columnWarning(
    name,
    { hasValues: unknown > 0, unknown, examples, isText: true },
    1,
  ) as Warning;
}

function sameKeys(a: string[], b: string[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Rows of a few kinds may take turns without their keys being matched anew. */
const LAYOUTS_KEPT = 8;

export function rowScorer(predictor: Predictor): (row: object) => RowPrediction {
  const { schema, by, parts } = predictor;
  const { features, classes } = schema;
  const places = new Map(features.map(({ name }, place) => [name, place]));
  const inputs = inputColumns(predictor).map((input): Input => {
    const { name, type } = input;
    const place = places.get(name) ?? -1;
    const codes = place >= 0 && type === 'text' ? codesOf(features[place]) : undefined;
    const reader = type === 'text' ? undefined : valueReader(type, readingToUse(input));
    return { ...input, reader, place, codes, isGroup: name === by?.name };
  });
  const values = new Float64Array(features.length);
  const out = new Float64Array(Math.max(classes.length, 1));
  const layouts: Layout[] = [];

  function sourcesOf(row: object): Layout['sources'] {
    const keys = Object.keys(row);
    for (const layout of layouts) if (sameKeys(layout.keys, keys)) return layout.sources;
    if (layouts.unshift(layoutOf(keys, inputs)) > LAYOUTS_KEPT) layouts.pop();
    return layouts[0].sources;
  }

  return (given) => {
    const row = asRecord(given, 0);
    const sources = sourcesOf(row);
    // Read first: a getter that scores another row would write over `values`.
    const cells = sources.map((key) => (key === undefined ? null : row[key]));
    let group: GroupLabel = null;
    let warnings: Warning[] | undefined;
    let texts: [number, string][] | undefined;
    for (let at = 0; at < inputs.length; at++) {
      const { name, reader, categories, place, codes, isGroup, isFreeText } = inputs[at];
      const cell = cells[at];
      if (!kindOf(cell)) throw notACell(name, 0, cell);
      if (sources[at] === undefined) warnings = [...(warnings ?? []), rowWarning(name)];
      if (!reader) {
        const spelt = textOf(cell);
        const text = spelt === undefined ? spelt : categories?.resolve(spelt);
        if (codes) values[place] = codes.get(categoryOf(features[place], text ?? '')) ?? -1;
        if (features[place]?.ngrams)
          texts = [...(texts ?? []), [place, text?.slice(0, MAX_TEXT_LENGTH) ?? '']];
        if (codes && !isFreeText && values[place] < 0 && text !== undefined)
          warnings = [...(warnings ?? []), rowWarning(name, text)];
        if (isGroup) group = text ?? null;
      } else {
        const type = inputs[at].type as NumericColumn['type'];
        const value = reader.any(cell);
        if (value === undefined) throw misfitError(name, type, 0, cell, inputs[at].reading);
        if (place >= 0) values[place] = value;
        // Adding zero makes -0 the group 0.
        if (isGroup) group = labelOf({ name, type, values: NO_VALUES }, value + 0);
      }
    }
    const { engine, threshold } = by ? partOf(predictor, group) : parts[0];
    predictRow(engine, values, out, texts);
    const result: RowPrediction = {
      prediction: classes.length === 0 ? out[0] : classes[decide(schema, threshold, out, 0)],
      probabilities: classes.map((_, k) => out[k]),
    };
    if (warnings) result.warnings = warnings;
    return result;
  };
}

// All of a predictor but its engines, as JSON.

import type { Warning } from '../../core/errors';
import { isRecord, isTextList } from '../../core/options';
import type { CellFormat } from '../../data/frame';
import type { Label } from '../../data/labels';
import type { ColumnType } from '../../data/options';
import type { GroupModel, Predictor } from '../predictor';
import type { Feature } from '../problem/features';
import type { Schema } from '../problem/problem';
import { MOST_FIELDS, SEPARATORS, type SharedParts } from '../problem/shared-parts';
import type { Candidate } from '../specs/candidates';
import { damaged } from './container';
import { BadField, expect, list, optional, record } from './fields';
import {
  readCalibration,
  readNaive,
  readRecipe,
  readScores,
  readSummary,
  type SavedCalibration,
} from './training-record';

type SavedPart = Omit<GroupModel, 'engine' | 'calibration'> & { calibration?: SavedCalibration };

/** Of one target. */
export interface Header extends Omit<Predictor, 'parts' | 'others'> {
  parts: SavedPart[];
}

/** The numbers that JSON lacks are written as a list of their name. */
const SPELT = new Map([
  ['Infinity', Infinity],
  ['-Infinity', -Infinity],
  ['-0', -0],
]);

function spell(value: Label | null): unknown {
  for (const [name, number] of SPELT) if (Object.is(value, number)) return [name];
  return value;
}

function fieldsOf({ schema, by, parts, warnings, recipe, forecast, others }: Predictor): object {
  return {
    task: schema.task,
    target: { name: schema.target, type: schema.targetType, reading: schema.targetReading },
    classes: schema.classes.map(spell),
    positive: schema.positive,
    features: schema.features.map(({ name, type, levels, reading, ngrams, parts, summary }) => ({
      name,
      type,
      levels,
      reading,
      ngrams,
      parts,
      summary,
    })),
    by: by && { name: by.name, type: by.type, reading: by.reading },
    parts: parts.map(({ candidate, threshold, group, scores, calibration, naive }) => ({
      model: candidate.model,
      params: candidate.params,
      teacher: candidate.teacher,
      threshold: spell(threshold),
      group: spell(group),
      scores,
      calibration: calibration && {
        scores: calibration.scores,
        hasSpread: calibration.spread && true,
        isNonNegative: calibration.isNonNegative || undefined,
      },
      naive,
    })),
    warnings: warnings.map(({ code, message }) => ({ code, message })),
    recipe,
    forecast,
    others: others?.map(fieldsOf),
  };
}

export const writeHeader = (predictor: Predictor): string => JSON.stringify(fieldsOf(predictor));

const distinct = (values: unknown[]): boolean => new Set(values).size === values.length;
const isLabel = (value: unknown): value is Label =>
  ['string', 'number', 'boolean'].includes(typeof value);

function label(value: unknown, field: string): Label {
  const read = Array.isArray(value) ? SPELT.get(value[0]) : value;
  expect(isLabel(read), field);
  return read;
}

function readingOf(value: unknown): CellFormat {
  const { decimal, dateOrder, dateUnit, missing, clock, localTime, exact } = record(
    value,
    'reading',
  );
  expect(
    [clock, localTime, exact].every((flag) => flag === undefined || flag === true),
    'reading',
  );
  expect(decimal === undefined || decimal === '.' || decimal === ',', 'reading');
  expect(dateOrder === undefined || dateOrder === 'dmy' || dateOrder === 'mdy', 'reading');
  expect(dateUnit === undefined || dateUnit === 'ms', 'reading');
  expect(missing === undefined || isTextList(missing), 'reading');
  return {
    ...(decimal && { decimal }),
    ...(dateOrder && { dateOrder }),
    ...(dateUnit && { dateUnit }),
    ...(clock === true && { clock }),
    ...(localTime === true && { localTime }),
    ...(exact === true && { exact }),
    ...(missing && { missing }),
  };
}

export function column(
  value: unknown,
  field: string,
): { name: string; type: ColumnType; reading?: CellFormat } {
  const { name, type, reading } = record(value, field);
  expect(typeof name === 'string', field);
  expect(type === 'number' || type === 'text' || type === 'boolean' || type === 'date', field);
  return reading === undefined ? { name, type } : { name, type, reading: readingOf(reading) };
}

function sharedParts(value: unknown, field: string): SharedParts {
  const { separator, fields } = record(value, field);
  expect(typeof separator === 'string' && SEPARATORS.includes(separator), field);
  expect(Array.isArray(fields) && fields.length > 0, field);
  const ascends = (place: number, at: number): boolean =>
    Number.isInteger(place) && place > (fields[at - 1] ?? -1) && place < MOST_FIELDS;
  expect(fields.every(ascends), field);
  return { separator, fields };
}

function feature(value: unknown, field: string): Feature {
  const described = column(value, field);
  const { levels, ngrams, parts, summary } = record(value, field);
  const summarized = (own?: string[]) =>
    summary !== undefined && { summary: readSummary(summary, own) };
  if (described.type !== 'text') return { ...described, ...summarized() };
  expect(ngrams === undefined || ngrams === true, field);
  expect(isTextList(levels) && distinct(levels as string[]), field);
  return {
    ...described,
    levels: levels as string[],
    ...(ngrams && { ngrams }),
    ...(parts !== undefined && { parts: sharedParts(parts, field) }),
    ...summarized(levels),
  };
}

function schemaOf(header: Record<string, unknown>): Schema {
  const { task, positive } = header;
  expect(task === 'classification' || task === 'regression', 'task');
  const target = column(header.target, 'target');
  const classes = list(header.classes, 'classes', label);
  expect(distinct(classes) && (classes.length === 0) === (task === 'regression'), 'classes');
  expect(typeof positive === 'number' && Number.isInteger(positive), 'positive');
  expect(classes.length !== 2 || positive === 0 || positive === 1, 'positive');
  const features = list(header.features, 'features', feature);
  expect(distinct(features.map(({ name }) => name)), 'features');
  return {
    task,
    target: target.name,
    targetType: target.type,
    ...(target.reading && { targetReading: target.reading }),
    classes,
    positive,
    features,
  };
}

function isSetting(value: unknown): boolean {
  if (!isRecord(value)) return value === null || isLabel(value);
  return Object.values(value).every((weight) => typeof weight === 'number');
}

function isMember(value: unknown): boolean {
  const { spec, weight } = record(value, 'params');
  return typeof weight === 'number' && Object.values(record(spec, 'params')).every(isSetting);
}

function candidateOf(value: unknown): Candidate {
  const { model, params } = record(value, 'parts');
  expect(typeof model === 'string', 'model');
  const { members, ...settings } = record(params, 'params');
  expect(Object.values(settings).every(isSetting), 'params');
  expect(
    model === 'ensemble'
      ? Array.isArray(members) && members.every(isMember)
      : members === undefined,
    'params',
  );
  return { model, params } as Candidate;
}

function part(value: unknown, schema: Schema): SavedPart {
  const rest = record(value, 'parts');
  const teacher = optional(rest.teacher, candidateOf);
  const candidate = { ...candidateOf(rest), ...(teacher && { teacher }) };
  const threshold = rest.threshold === null ? null : label(rest.threshold, 'threshold');
  expect(
    threshold === null || (typeof threshold === 'number' && schema.classes.length === 2),
    'threshold',
  );
  const group = rest.group === null ? null : label(rest.group, 'group');
  return {
    candidate,
    threshold,
    group,
    scores: optional(rest.scores, readScores),
    calibration: optional(rest.calibration, (each) => readCalibration(each, schema)),
    naive: optional(rest.naive, (each) => readNaive(each, schema)),
  };
}

function warning(value: unknown, field: string): Warning {
  const { code, message } = record(value, field);
  expect(typeof code === 'string' && typeof message === 'string', field);
  return { code, message };
}

function headerOf(header: Record<string, unknown>): Header {
  const schema = schemaOf(header);
  const parts = list(header.parts, 'parts', (value) => part(value, schema));
  const warnings = list(header.warnings, 'warnings', warning);
  const recipe = optional(header.recipe, (each) => readRecipe(each, schema));
  expect(parts.length > 0 && distinct(parts.map(({ group }) => group)), 'parts');
  if (header.by === undefined) {
    expect(parts.length === 1, 'parts');
    return { schema, parts, warnings, recipe, forecast: header.forecast };
  }
  const by = column(header.by, 'by');
  expect(
    schema.features.every(({ name, type }) => name !== by.name || type === by.type),
    'by',
  );
  return { schema, by, parts, warnings, recipe };
}

/** Format 1 kept no readings, and its models take no other spelling of a category. */
function fromFormat1({ schema, by, ...header }: Header): Header {
  const readingFor = (type: ColumnType): { reading?: CellFormat } =>
    type === 'text' ? { reading: { exact: true } } : {};
  const features = schema.features.map((each) => ({ ...each, ...readingFor(each.type) }));
  return {
    ...header,
    schema: { ...schema, features, targetReading: readingFor(schema.targetType).reading },
    ...(by && { by: { ...by, ...readingFor(by.type) } }),
  };
}

export function readHeader(
  name: string,
  text: string,
  version: number,
): Header & { others?: Header[] } {
  try {
    const fields = record(JSON.parse(text), 'header');
    expect(fields.format1 === undefined || fields.format1 === true, 'format1');
    const header = headerOf(fields);
    const others = optional(fields.others, (each) => list(each, 'others', record).map(headerOf));
    if (others) {
      const all = [header, ...others];
      const types = new Map(
        all.flatMap(({ schema }) => schema.features.map(({ name, type }) => [name, type])),
      );
      expect(distinct(all.map(({ schema }) => schema.target)), 'others');
      expect(
        all.every(({ schema }) =>
          schema.features.every(({ name, type }) => types.get(name) === type),
        ),
        'others',
      );
      return { ...header, others };
    }
    // Format 2 marked a model of format 1 that was saved again.
    return version === 1 || fields.format1 ? fromFormat1(header) : header;
  } catch (error) {
    if (error instanceof BadField) throw damaged(name, `its \`${error.message}\` is invalid`);
    throw error instanceof SyntaxError ? damaged(name, 'its header is not JSON') : error;
  }
}

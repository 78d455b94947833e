// The one pass over a source: it deals the rows to a worker group by a hash of their cells. So copies of a
// row meet, and nothing that follows depends on how the source was divided.
import { FoldraceError, type Warning } from '../../../core/errors';
import { binsOf } from '../../../core/native/columns';
import type { EngineFeature } from '../../../core/native/engine';
import { hashRows } from '../../../core/native/partitions';
import { show } from '../../../core/text/show';
import { takeRows, withUsedLevels } from '../../../data/columns';
import type { Batch, CellFormat, Column, Frame } from '../../../data/frame';
import { holdsNames } from '../../../data/identity';
import type { ColumnType } from '../../../data/options';
import { type Retyping, retype } from '../../../data/retype';
import { mergeSurveys, surveyText, type TextSurvey } from '../../../data/text-survey';
import { countTexts } from '../../../data/text-warnings';
import { encodeTexts } from '../../../model/problem/features';
import { isEmpty } from '../../../model/problem/rows';
import { countKeys, rowsByKey, startsOf } from '../../../splits/rows';
import type { MapTask } from '../cluster';
import type { Piece, WorkerPlan } from '../worker-group/protocol';
import { type Reader, type SourceInput, sourceBatches } from './source';

export interface Dealing {
  reader: Reader;
  columns: string[];
  /** Those of the columns that may hold labels or group ids. */
  identities: string[];
  /** What to make of columns of text. Until that is settled, they are surveyed. */
  retypings?: Map<string, Retyping>;
}

export interface ColumnOutline {
  name: string;
  type: ColumnType;
  reading?: CellFormat;
  /** Where a value was first seen. Until then the type is in doubt. */
  seenIn?: string;
  /** Whether its numbers cannot stand for the cells as they were written. */
  holdsNames?: boolean;
  /** Whether it is text in some parts only. */
  isPartlyText?: boolean;
  survey?: TextSurvey;
}

/** What is known of some rows without reading them. */
export interface Outline {
  rows: number;
  /** The length of all their text. */
  characters: number;
  columns: ColumnOutline[];
  warnings: Warning[];
}

/** A piece's cells are its columns, then two of hashes. The last piece of a part outlines it. */
export interface PieceFacts {
  rows: number;
  outline?: Outline;
}

function mergeColumn(first: ColumnOutline, second: ColumnOutline): ColumnOutline {
  if (!first.seenIn || !second.seenIn) return second.seenIn ? second : first;
  if (first.type === second.type)
    return {
      ...first,
      reading: { ...second.reading, ...first.reading },
      holdsNames: first.holdsNames || second.holdsNames,
      isPartlyText: first.isPartlyText || second.isPartlyText,
      survey: first.survey && second.survey && mergeSurveys(first.survey, second.survey),
    };
  const text = [first, second].find(({ type }) => type === 'text');
  if (text) return { ...text, isPartlyText: true };
  const name = show(first.name);
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${name} is of type ${first.type} in ${first.seenIn}, but ${second.type} in ${second.seenIn}. Choose one with the \`types\` option: { ${name}: "text" }.`,
  );
}

const MOST_WARNINGS = 20;

export function mergeOutlines(
  first: Outline | undefined,
  second: Outline | undefined,
): Outline | undefined {
  if (!first || !second) return first ?? second;
  const warnings = new Map(
    [...first.warnings, ...second.warnings].map((each) => [each.message, each]),
  );
  return {
    rows: first.rows + second.rows,
    characters: first.characters + second.characters,
    columns: first.columns.map((column, at) => mergeColumn(column, second.columns[at])),
    warnings: [...warnings.values()].slice(0, MOST_WARNINGS),
  };
}

async function outlineOf(
  { rows, columns, verbatim, warnings = [] }: Batch,
  place: string,
  { reader, retypings }: Dealing,
): Promise<Outline> {
  const outline: Outline = { rows, characters: 0, columns: [], warnings };
  for (const column of columns) {
    const { name, type, reading } = column;
    const written = verbatim.find((each) => each.name === name);
    outline.columns.push({
      name,
      type,
      reading,
      seenIn: isEmpty(column) ? undefined : place,
      holdsNames: written && (await holdsNames(column, written)),
      survey:
        column.type === 'text' && !retypings
          ? await surveyText(column, reader.read, {})
          : undefined,
    });
    for (const [text, count] of countTexts(column, Infinity))
      outline.characters += text.length * count;
  }
  return outline;
}

/** A column of hashes of the rows for each salt. */
export async function hashesOf({ rows, columns }: Frame, salts: number[]): Promise<Float64Array[]> {
  const features: EngineFeature[] = [];
  for (const column of columns) {
    features.push(
      column.type === 'text'
        ? { codes: column.codes, levels: 0, texts: await encodeTexts(column, {}) }
        : { values: column.values },
    );
  }
  return salts.map((salt) => hashRows({ rows, features }, salt));
}

/** Where each of `count` equal ranges below 1 begins. */
export const evenStarts = (count: number): Float64Array =>
  Float64Array.from({ length: count }, (_, at) => at / count);

async function retyped(batch: Batch, { retypings }: Dealing): Promise<Batch> {
  const columns: Column[] = [];
  for (const column of batch.columns) {
    const retyping = retypings?.get(column.name);
    const isDue = retyping && column.type === 'text';
    columns.push(isDue ? await retype(column, retyping, {}) : column);
  }
  return { ...batch, columns };
}

export const dealRows: MapTask<Dealing & { workers: WorkerPlan }, SourceInput> = async (
  dealing,
  input,
  { threads, index, emit },
) => {
  const { reader, columns, identities, workers } = dealing;
  const place = 'path' in input ? input.path : `partition ${index}`;
  let turn = 0;
  let outline: Outline | undefined;
  for await (const read of sourceBatches(reader, input, {
    columns,
    verbatim: identities,
    threads,
  })) {
    const batch = await retyped(read, dealing);
    const { rows } = batch;
    outline = mergeOutlines(outline, await outlineOf(batch, place, dealing));
    const hashes = await hashesOf(batch, [1, 2]);
    const hashed = [
      ...batch.columns,
      ...hashes.map((values): Column => ({ name: '', type: 'number', values })),
    ];
    const owners = binsOf(hashes[0], evenStarts(workers.size));
    const counts = countKeys(owners, workers.size);
    const order = rowsByKey(owners, counts);
    for (const [worker, start] of startsOf(counts).entries()) {
      if (counts[worker] === 0) continue;
      const own = await takeRows(
        { rows, columns: hashed },
        order.subarray(start, start + counts[worker]),
      );
      const piece: Piece<PieceFacts> = {
        order: [index, turn++],
        facts: { rows: own.rows },
        cells: own.columns.map(withUsedLevels),
      };
      await emit(piece, worker);
    }
  }
  if (outline) await emit({ order: [index, turn], facts: { rows: 0, outline }, cells: [] }, 0);
};

// A folder of parts, read as one table.
import { FoldraceError, type Warning } from '../../core/errors';
import { show, showList } from '../../core/text/show';
import { misfitMessage, parseDate, parseNumber, parseTrueOrFalse, ValueReader } from '../cells';
import { type Selection, selectColumns, textTypes } from '../columns';
import type { Batch, Column, Frame } from '../frame';
import type { BatchOptions, ColumnType } from '../options';
import { asCommonTypes, commonTypes, type StoredTypes } from './columnar-kept';
import { concatFrames, constantColumn } from './concat';
import { openFile, withFile } from './file';
import { type CsvPart, type FolderDialect, inDialect, settleDialect } from './folder-dialect';
import { listParts, type Part } from './parts';
import { type OpenTable, withoutEmpty } from './table-file';

/** What the parts of a folder have between them. Plain data, so it can be sent to other processes. */
export interface FolderLayout {
  /** The columns of the files, then those of the partitions. */
  names: string[];
  partitionTypes: [name: string, type: ColumnType][];
  /** Of the `verbatim` columns. */
  keptTypes: StoredTypes;
  dialect?: FolderDialect;
  /** What is in doubt about the dialect. */
  warnings?: Warning[];
}

/** The type of each column, and the part in which it was first seen. */
type Settled = Map<string, { type: ColumnType; path: string }>;

const DETECTED = [
  ['number', parseNumber],
  ['boolean', parseTrueOrFalse],
  ['date', (cell: string) => parseDate(cell)],
] as const;

function partitionTypes(parts: Part[]): FolderLayout['partitionTypes'] {
  const pairs = parts.flatMap((part) => part.partition);
  const textKeys = new Set(parts.flatMap((part) => part.textKeys ?? []));
  return [...new Set(pairs.map(([name]) => name))].map((name) => {
    if (textKeys.has(name)) return [name, 'text'];
    const fits = (parse: (cell: string) => number | undefined): boolean =>
      pairs.every(([key, value]) => key !== name || value === null || parse(value) !== undefined);
    return [name, DETECTED.find(([, parse]) => fits(parse))?.[0] ?? 'text'];
  });
}

/** Partition values, and the cells of formats without types, are text. */
async function keptTypes(
  parts: Part[],
  names: string[],
  options: BatchOptions,
): Promise<StoredTypes> {
  const kept = selectColumns(names, { columns: options.verbatim ?? [] }).map(({ name }) => name);
  const found: StoredTypes = [];
  for (const { path, partition } of kept.length > 0 ? parts : []) {
    await withFile(path, options, async (table) => {
      const own = await table.names(options);
      const columns = kept.filter((name) => own.includes(name));
      const stored = new Map(await table.storedTypes?.({ columns, signal: options.signal }));
      const keys = partition.map(([name]) => name).filter((name) => kept.includes(name));
      for (const name of [...columns, ...keys])
        found.push([name, stored.get(name) ?? { kind: 'text' }]);
    });
  }
  return commonTypes(found);
}

export async function folderLayout(parts: Part[], options: BatchOptions): Promise<FolderLayout> {
  const listed: string[][] = [];
  const csv: CsvPart[] = [];
  for (const { path } of parts) {
    await withFile(path, options, async (table) => {
      const dialect = await table.csvDialect?.(options);
      if (dialect) csv.push({ path, dialect });
      listed.push(dialect?.names ?? (await table.names(options)));
    });
  }
  const isCsv = csv.length > 1 && csv.length === parts.length;
  const settled = isCsv ? await settleDialect(csv, options) : { names: listed };
  const names = new Set<string>();
  for (const [at, own] of settled.names.entries()) {
    const { path } = parts[at];
    if (names.size > 0 && !own.some((name) => names.has(name))) {
      throw new FoldraceError(
        'INVALID_DATA',
        `${path} shares no column with the parts before it: expected ${showList([...names])}, ` +
          `found ${showList(own)}. If a header was misjudged, set the \`header\` option.`,
      );
    }
    for (const name of own) names.add(name);
  }
  const types = partitionTypes(parts);
  for (const [name] of types) names.add(name);
  return {
    ...settled,
    names: [...names],
    partitionTypes: types,
    keptTypes: await keptTypes(parts, [...names], options),
  };
}

/** The options for a file that has only the columns `own`. One is always read, to count the rows. */
function narrowed(options: BatchOptions, own: string[], wanted: Selection[]): BatchOptions {
  const present = wanted.filter(({ name }) => own.includes(name));
  return {
    ...options,
    ignore: undefined,
    columns: present.length > 0 ? present.map(({ name }) => name) : own.slice(0, 1),
    types: Object.fromEntries(present.flatMap(({ name, type }) => (type ? [[name, type]] : []))),
  };
}

/** The `wanted` columns: from the file, or else from its partition, or else missing values. */
function completed(
  part: Part,
  layout: FolderLayout,
  { rows, columns }: Frame,
  wanted: Selection[],
): Column[] {
  const read = new Map(columns.map((column) => [column.name, column]));
  const values = new Map(part.partition);
  const detected = new Map(layout.partitionTypes);
  return wanted.map(({ name, type = detected.get(name) ?? 'number' }) => {
    const column = read.get(name);
    if (column) return column;
    const text = values.get(name) ?? undefined;
    if (type === 'text' || text === undefined) return constantColumn(name, type, rows, text);
    const value = new ValueReader(type, { missing: [] }).one(text);
    if (value !== undefined) return constantColumn(name, type, rows, value);
    throw new FoldraceError('PARSE_ERROR', `${part.path}: ${misfitMessage(name, type, text)}`);
  });
}

/** The batches of one part, with its partition columns. The first carries the layout's warnings. */
export async function* readPartBatches(
  part: Part,
  given: BatchOptions,
  layout: FolderLayout,
): AsyncGenerator<Batch> {
  const warnings = [...(layout.warnings ?? [])];
  const options = inDialect(given, layout.dialect);
  const wanted = selectColumns(layout.names, options);
  const spelt = selectColumns(layout.names, { columns: options.verbatim ?? [] }).map(
    (column): Selection => ({ ...column, type: 'text' }),
  );
  const table = await openFile(part.path, options);
  try {
    const own = await table.names(options);
    const verbatim = spelt.map(({ name }) => name).filter((name) => own.includes(name));
    for await (const batch of table.batches({ ...narrowed(options, own, wanted), verbatim })) {
      const { rows } = batch;
      warnings.push(...(batch.warnings ?? []));
      yield {
        rows,
        columns: completed(part, layout, batch, wanted),
        verbatim: await asCommonTypes(
          completed(part, layout, { rows, columns: batch.verbatim }, spelt),
          layout.keptTypes,
          options,
        ),
        ...(warnings.length > 0 && { warnings: warnings.splice(0) }),
      };
    }
  } finally {
    await table.close();
  }
}

function hasValues(column: Column): boolean {
  return column.type === 'text'
    ? column.codes.some((code) => code >= 0)
    : column.values.some((value) => !Number.isNaN(value));
}

/** A column of nothing but missing values fits any type. */
function settle(settled: Settled, columns: Column[], path: string): void {
  for (const { name, type } of columns.filter(hasValues)) {
    const first = settled.get(name) ?? { type, path };
    settled.set(name, first);
    if (first.type === type) continue;
    const hint = [first.type, type].includes('date') ? ' Dates need one order in all parts.' : '';
    throw new FoldraceError(
      'INVALID_DATA',
      `Column ${show(name)} is of type ${first.type} in ${first.path}, but ${type} in ${path}. ` +
        `Choose one with the \`types\` option: { ${show(name)}: "text" }.${hint}`,
    );
  }
}

/** The columns that are text in some parts, and of another type in others. */
function partlyText(frames: Frame[]): string[] {
  return frames[0].columns.flatMap(({ name }, at) => {
    const pieces = frames.map(({ columns }) => columns[at]);
    if (pieces.every(({ type }) => type === pieces[0].type)) return [];
    const types = new Set(pieces.filter(hasValues).map(({ type }) => type));
    return types.has('text') && types.size > 1 ? name : [];
  });
}

/** Columns without a value anywhere take the type of the first that comes. */
function conformed(settled: Settled, { rows, columns }: Frame, path: string): Column[] {
  return columns.map((column) => {
    const { name } = column;
    const first = settled.get(name) ?? { type: column.type, path };
    settled.set(name, first);
    return first.type === column.type ? column : constantColumn(name, first.type, rows);
  });
}

export async function folderTable(folder: string): Promise<OpenTable> {
  const parts = await listParts(folder);

  async function read(given: BatchOptions): Promise<Frame> {
    const layout = await folderLayout(parts, given);
    const options = inDialect(given, layout.dialect);
    const wanted = selectColumns(layout.names, options);
    const settled: Settled = new Map();
    const frames: Frame[] = [];
    for (const part of parts) {
      const frame = await withFile(part.path, options, async (table) =>
        table.read(narrowed(options, await table.names(options), wanted)),
      );
      frames.push({ ...frame, columns: completed(part, layout, frame, wanted) });
    }
    const mixed = given.keepText ? partlyText(frames) : [];
    if (mixed.length > 0) return read({ ...given, types: { ...given.types, ...textTypes(mixed) } });
    for (const [at, { columns }] of frames.entries()) settle(settled, columns, parts[at].path);
    for (const [at, frame] of frames.entries())
      frame.columns = conformed(settled, frame, parts[at].path);
    frames[0].warnings = [...(layout.warnings ?? []), ...(frames[0].warnings ?? [])];
    return concatFrames(frames, options);
  }

  /** Reads ahead until each undeclared column has shown a value. */
  async function foresee(options: BatchOptions, layout: FolderLayout): Promise<Settled> {
    const columns = selectColumns(layout.names, options)
      .filter(({ type }) => !type)
      .map(({ name }) => name);
    const read: Settled = new Map();
    const ahead = { ...options, columns, verbatim: [] };
    for (const part of columns.length > 0 ? parts : []) {
      for await (const batch of readPartBatches(part, ahead, layout)) {
        settle(read, batch.columns, part.path);
        if (read.size === columns.length) return read;
      }
    }
    return read;
  }

  async function* batches(options: BatchOptions): AsyncGenerator<Batch> {
    const layout = await folderLayout(parts, options);
    const read = await foresee(options, layout);
    for (const part of parts) {
      const own = part === parts[0] ? layout : { ...layout, warnings: [] };
      for await (const batch of readPartBatches(part, options, own)) {
        settle(read, batch.columns, part.path);
        // A part without rows must not settle a type.
        yield batch.rows > 0 ? { ...batch, columns: conformed(read, batch, part.path) } : batch;
      }
    }
  }

  return {
    names: async (options) => (await folderLayout(parts, options)).names,
    read,
    batches: (options) => withoutEmpty(batches(options)),
    close: async () => {},
  };
}

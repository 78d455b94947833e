// A table that has been dealt to a worker group, as the driver sees it.
import { FoldraceError } from '../../../core/errors';
import type { RunOptions } from '../../../core/options';
import { findColumn, findName, takeRows, textTypes, withUsedLevels } from '../../../data/columns';
import type { Column, Frame, NumericColumn } from '../../../data/frame';
import { isDeclared, roleOf } from '../../../data/identity';
import { EXAMINED, examinedColumns } from '../../../data/neighbours';
import { judgeText, retypingWarnings, type Verdict } from '../../../data/retype';
import { areFew, MAX_CLASSES, type Task, taskOfNumbers, taskOrNumbers } from '../../../data/task';
import { rankColumn } from '../../../splits/ranks';
import { rowsByKey } from '../../../splits/rows';
import type { Cluster } from '../cluster';
import { WorkerGroup } from '../worker-group/worker-group';
import type { ColumnOutline, Dealing, Outline } from './deal';
import type { Dealt, Labelling } from './frames';
import { inputsOf, type Source } from './source';
import type { CountRequest, SampleRequest, ValueCounts } from './survey-tasks';

const TASKS = 'executors/spark/partitions/survey-tasks';
const SAMPLE = { bytes: 2 ** 24, fewestRows: 2048, mostRows: 2 ** 18 };

export interface TableRequest extends RunOptions {
  /** As the source spells them. */
  columns: string[];
  target?: string;
  task?: Task;
  implied?: Task;
  /** The columns that hold group ids. */
  groups?: string[];
  /** The columns that order the rows. */
  times?: string[];
  seed?: number;
}

/** A column's distinct values as a column, and the rows that hold each. */
export interface Distinct {
  column: Column;
  counts: number[];
  /** The rows that have a target, whether or not they have a value here. */
  rows: number;
}

export interface Sample {
  frame: Frame;
  keys: Float64Array;
  buckets: Uint32Array;
}

/** Reads one column so that its first slip is an error. */
function recheckOf(
  { reader, parts }: Source,
  name: string,
  { type, missing }: NonNullable<Verdict['recheck']>,
): Dealing {
  // Spark hands over the cells of CSV as text, which is given a type only if one is asked for.
  const isUntyped = !Array.isArray(parts) && reader.read.readings !== undefined;
  const types = { ...reader.read.types, ...(isUntyped && { [name]: type }) };
  const read = { ...reader.read, types, missing };
  return { reader: { ...reader, read }, columns: [name], identities: [], retypings: new Map() };
}

export class DealtTable {
  readonly dealt: Dealt;
  /** Set where there is a target. `values` are all that it has, or else more than there may be classes. */
  target?: { labelling: Labelling; task: Task; values: Distinct };

  private constructor(
    readonly workers: WorkerGroup,
    readonly outline: Outline,
    seed: number,
  ) {
    this.dealt = { columns: outline.columns, seed };
  }

  /** Deals the rows out for as long as `work` runs. */
  static async with<Result>(
    cluster: Cluster,
    source: Source,
    request: TableRequest,
    work: (table: DealtTable) => Promise<Result>,
  ): Promise<Result> {
    const { columns, target, groups = [], seed = 0, signal } = request;
    const mayBeClasses = target !== undefined && (request.task ?? request.implied) !== 'regression';
    const isOpen = (name: string): boolean => !isDeclared(source.declared, name);
    const deal = <Outcome>(shared: Dealing, use: (workers: WorkerGroup) => Promise<Outcome>) => {
      const map = 'executors/spark/partitions/deal#dealRows';
      return WorkerGroup.with(
        cluster,
        { shared, inputs: inputsOf(source, shared), map },
        signal,
        use,
      );
    };
    const dealing: Dealing = {
      reader: { ...source.reader, read: { ...source.reader.read, keepText: true } },
      columns,
      identities: [...new Set([...(mayBeClasses ? [target] : []), ...groups])].filter(isOpen),
    };
    const readAsText = (found: ColumnOutline[]): undefined => {
      const { read } = dealing.reader;
      const names = found.map(({ name }) => name);
      dealing.reader.read = { ...read, types: { ...read.types, ...textTypes(names) } };
      dealing.identities = dealing.identities.filter((name) => !names.includes(name));
      for (const name of names) dealing.retypings?.delete(name);
    };
    const rechecks: Dealing[] = [];
    /** Undefined where the rows showed that they must be read in another way. */
    const attempt = async (workers: WorkerGroup): Promise<{ result: Result } | undefined> => {
      const outline = await workers.ask<Outline | undefined>(`${TASKS}#outline`, {});
      if (!outline) throw new FoldraceError('INVALID_DATA', 'The data has no rows.');
      const partlyText = outline.columns.filter(({ isPartlyText }) => isPartlyText);
      if (partlyText.length > 0) return readAsText(partlyText);
      if (!dealing.retypings) {
        dealing.retypings = new Map();
        for (const column of outline.columns) {
          const { name, survey } = column;
          column.survey = undefined;
          if (!survey || !isOpen(name)) continue;
          const role = roleOf(name, request);
          const { retyping, recheck } = judgeText(name, survey, role, source.reader.read);
          if (retyping) dealing.retypings.set(name, retyping);
          if (recheck) rechecks.push(recheckOf(source, name, recheck));
        }
        if (dealing.retypings.size + rechecks.length > 0) return undefined;
      }
      outline.warnings.push(...[...dealing.retypings.values()].flatMap(retypingWarnings));
      const table = new DealtTable(workers, outline, seed);
      if (target !== undefined) await table.findTask(target, request);
      const isQuantity = (name: string): boolean =>
        name === target && table.target?.task === 'regression';
      // Labels and ids that numbers would rewrite, such as 007, are read again as text.
      const names = outline.columns.filter(
        ({ name, holdsNames }) => holdsNames && !isQuantity(name),
      );
      return names.length > 0 ? readAsText(names) : { result: await work(table) };
    };
    for (;;) {
      const outcome = await deal(dealing, attempt);
      if (outcome) return outcome.result;
      for (const recheck of rechecks.splice(0))
        await deal(recheck, (workers) => workers.ask(`${TASKS}#outline`, {}));
    }
  }

  private async findTask(target: string, { task, implied }: TableRequest): Promise<void> {
    const labelling = { ...this.dealt, target };
    const [values] = await this.distinct(labelling, { names: [target], most: MAX_CLASSES });
    const found = task ?? taskOrNumbers(values.column, implied, values.counts);
    if (typeof found === 'string') this.target = { labelling, values, task: found };
    else if (areFew(found) && this.column(target).holdsNames)
      this.target = { labelling, values, task: 'classification' };
    else {
      const others = this.outline.columns.map(({ name }) => name).filter((name) => name !== target);
      const { frame } = await this.sample(labelling, {
        shares: [EXAMINED.rows / values.rows],
        names: [target, ...examinedColumns(others)],
      });
      const column = findColumn(frame, target, 'the target');
      this.target = { labelling, values, task: taskOfNumbers(column, found, frame) };
    }
  }

  column(name: string): ColumnOutline {
    const { columns } = this.outline;
    return columns[
      findName(
        columns.map((each) => each.name),
        name,
        'named in the options',
      )
    ];
  }

  /** Ascending. Where there are more than `most`, some more than that, with counts that mean nothing. */
  async distinct(labelling: Labelling, request: CountRequest): Promise<Distinct[]> {
    if (request.names.length === 0) return [];
    const found = await this.workers.ask<ValueCounts[]>(`${TASKS}#countValues`, labelling, request);
    return found.map(({ rows, counts }, at) => {
      const { name, type, reading } = this.column(request.names[at]);
      const sorted = [...counts.keys()].sort((a, b) => (a < b ? -1 : 1));
      const column: Column =
        type === 'text'
          ? {
              name,
              type,
              reading,
              codes: Int32Array.from(sorted.keys()),
              levels: sorted as string[],
            }
          : { name, type, reading, values: Float64Array.from(sorted as number[]) };
      return { column, rows, counts: sorted.map((value) => counts.get(value) as number) };
    });
  }

  /** About what the rows would take in one process. */
  get bytes(): number {
    const { rows, columns, characters } = this.outline;
    return 8 * rows * columns.length + 2 * characters;
  }

  /** So many rows every process holds with ease. */
  get sampleRows(): number {
    const fitting = (SAMPLE.bytes / this.bytes) * this.outline.rows;
    return Math.max(SAMPLE.fewestRows, Math.min(SAMPLE.mostRows, fitting));
  }

  /** In the order of their keys, which does not depend on the partitions. */
  async sample(labelling: Labelling, request: SampleRequest): Promise<Sample> {
    const found = await this.workers.ask<Frame>(`${TASKS}#sampleRows`, labelling, request);
    const { rankOf, counts } = await rankColumn(found.columns.at(-2) as Column, 'key', {});
    const columns = (await takeRows(found, rowsByKey(rankOf, counts))).columns.map(withUsedLevels);
    const [keys, buckets] = (columns.splice(-2) as NumericColumn[]).map(({ values }) => values);
    return { frame: { rows: found.rows, columns }, keys, buckets: Uint32Array.from(buckets) };
  }

  /** How many rows equal an earlier one, and a sum that any change of a cell changes. */
  async identify(): Promise<{ copies: number; checksum: number }> {
    const all = await this.workers.run<{ copies: number; checksum: number }>(
      `${TASKS}#identify`,
      this.dealt,
    );
    return all.reduce((a, b) => ({
      copies: a.copies + b.copies,
      checksum: (a.checksum + b.checksum) % 2 ** 32,
    }));
  }
}

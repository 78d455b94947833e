// Reads the history and the future, and works out what their columns are.
import { summarize } from '../core/native/columns';
import { findSeason } from '../core/native/forecast';
import { invalidOption, type RunOptions } from '../core/options';
import { show, showList } from '../core/text/show';
import { findColumn, withUsedLevels } from '../data/columns';
import { convertColumn } from '../data/convert';
import type { Column, Frame, NumericColumn } from '../data/frame';
import { loadWithRoles } from '../data/identity';
import type { Data } from '../data/load';
import type { BatchOptions } from '../data/options';
import { readingToUse } from '../model/input-columns';
import { FREQUENCIES, inferTimeline } from './frequency';
import { bySeries, type History, isConstant, layOut } from './history';
import { timesOf } from './keys';
import { knownColumns } from './known';
import type { ForecasterOptions, ForecastOptions } from './options';
import type { Setup, SourceColumn } from './setup';
import { seasonsOf } from './timeline';

/** A constant column with more categories tells the series apart, and says little about them. */
const MOST_CATEGORIES = 100;

export interface Loaded {
  setup: Setup;
  history: History;
  /** With a row for each place of the panel. */
  known: Column[];
  /** With a row for each series. */
  constant: Column[];
}

const describe = ({ name, type, reading }: Column): SourceColumn => ({ name, type, reading });
const lower = ({ name }: { name: string }): string => name.toLowerCase();

/** Numbers such as 202403 or 20240315 are dates, which no count of periods would show. */
function spellsDates({ values }: NumericColumn): boolean {
  const { min, max } = summarize(values);
  return [1, 100].some((unit) => min >= 190_001 * unit && max < 210_000 * unit);
}

async function withDates(frame: Frame, name: string, run: RunOptions): Promise<Frame> {
  const time = findColumn(frame, name, 'the time');
  if (time.type === 'date' || (time.type !== 'text' && !spellsDates(time))) return frame;
  const reading = time.type === 'text' ? {} : ({ dateUnit: 'any' } as const);
  const dates = await convertColumn(time, 'date', reading, run).catch(() => time);
  return { ...frame, columns: frame.columns.map((column) => (column === time ? dates : column)) };
}

/** Reads these columns as the first history had them. */
function readAs(
  data: Data,
  columns: SourceColumn[],
  { read, signal, threads }: ForecasterOptions,
): Promise<Frame> {
  const typed = columns.filter(({ type, reading }) => type !== 'text' && reading);
  const options: BatchOptions = {
    ...read,
    columns: columns.map(({ name }) => name),
    types: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
    readings: Object.fromEntries(typed.map((each) => [each.name, readingToUse(each, read)])),
  };
  return loadWithRoles(data, { ...options, signal, threads }, {});
}

async function columnNames(
  future: Data,
  { read, signal, threads }: ForecasterOptions,
): Promise<Set<string>> {
  const { columns } = await loadWithRoles(
    future,
    { ...read, types: undefined, signal, threads },
    {},
  );
  return new Set(columns.map(lower));
}

async function complete(
  history: History,
  setup: Setup,
  options: ForecasterOptions,
): Promise<Loaded> {
  const { future } = options;
  if (setup.known.length > 0 && future === undefined)
    throw invalidOption(
      `This forecaster needs \`future\`, with ${showList(setup.known.map(({ name }) => name))}.`,
    );
  const given = future === undefined ? undefined : await columnNames(future, options);
  const keys = setup.series.filter((column) => given?.has(lower(column)));
  const ahead =
    given && (await readAs(future as Data, [setup.time, ...keys, ...setup.known], options));
  const known = await knownColumns(history, ahead, setup, options);
  history.panel.known = known.flatMap((column) => (column.type === 'text' ? [] : [column.values]));
  const constant = setup.constant.map(({ name }) =>
    bySeries(history, findColumn(history.frame, name, 'a feature')),
  );
  return { setup, history, known, constant };
}

/** Newer history for a saved forecaster. */
export async function loadAgain(
  data: Data,
  setup: Setup,
  options: ForecasterOptions,
): Promise<Loaded> {
  const { target, time, series, known, constant } = setup;
  const frame = await readAs(data, [target, time, ...series, ...known, ...constant], options);
  return complete(await layOut(frame, setup, options), setup, options);
}

async function withSeasons(
  history: History,
  setup: Setup,
  options: ForecastOptions,
): Promise<Setup> {
  const usual = seasonsOf(setup.timeline);
  const find = (season: number) => findSeason({ ...history.panel, season }, options);
  const season = options.season ?? usual?.[0] ?? ((await find(1)) || 1);
  const longer = usual?.[1] ?? (season > 1 ? await find(season) : 0);
  const isOfUse =
    longer > season && history.lengths.some((length) => length > longer + setup.horizon);
  const seasons = { season, longSeason: isOfUse ? longer : 0 };
  Object.assign(history.panel, seasons);
  return { ...setup, ...seasons };
}

export async function loadFirst(data: Data, options: ForecastOptions): Promise<Loaded> {
  const { target, horizon, frequency, aggregate, future, ignore, read, signal, threads } = options;
  const groups = [options.series ?? []].flat();
  const roles = { target, task: 'regression' as const, groups };
  const source = await loadWithRoles(data, { ...read, ignore, signal, threads }, roles);
  const frame = await withDates(source, options.time, options);
  const time = findColumn(frame, options.time, 'the time');
  const series = groups.map((name) => findColumn(frame, name, 'named in `series`'));
  const taken = [findColumn(frame, target, 'the target'), time, ...series];
  if (new Set(taken).size < taken.length)
    throw invalidOption('`target`, `time` and `series` must name different columns.');
  const { times } = await timesOf(time, options);
  if (frequency && time.type !== 'date')
    throw invalidOption(`\`frequency\` needs dates, but ${show(time.name)} holds numbers.`);

  const ahead = future === undefined ? new Set() : await columnNames(future, options);
  const others = frame.columns.filter((column) => !taken.includes(column));
  const known = others.filter((column) => ahead.has(lower(column)));
  if (future !== undefined && known.length === 0)
    throw invalidOption(
      '`future` adds no column that the history has too, so nothing can be learnt from it.',
    );
  const first: Setup = {
    target: describe(taken[0]),
    time: describe(time),
    series: series.map(describe),
    known: known.map(describe),
    constant: [],
    timeline: frequency
      ? { ...FREQUENCIES[frequency], isSpan: true }
      : inferTimeline(times, time.type === 'date'),
    horizon,
    season: 1,
    longSeason: 0,
    aggregate,
    gapsAreZero: (options.gaps ?? (aggregate === 'sum' ? 'zero' : 'unknown')) === 'zero',
    level: options.level,
  };
  const history = await layOut(frame, first, options);
  const own = (column: Column): Column => findColumn(history.frame, column.name, 'a feature');
  const rest = others.filter((column) => !known.includes(column));
  const constant = rest.filter((column) => isConstant(history, own(column)));
  const unused = rest.filter((column) => !constant.includes(column)).map(({ name }) => name);
  if (unused.length > 0) {
    history.warnings.push({
      code: 'NOT_KNOWN_AHEAD',
      message: `These columns change over time, and are not used: ${showList(unused)}. If you know their coming values, give them in \`future\`, under the same names.`,
    });
  }
  const isTelling = (column: Column): boolean => {
    const used = withUsedLevels(own(column));
    return history.count > 1 && (used.type !== 'text' || used.levels.length <= MOST_CATEGORIES);
  };
  // A number that names a series is no quantity.
  const named = series.filter(({ type }) => type === 'text');
  const setup = { ...first, constant: [...named, ...constant].filter(isTelling).map(describe) };
  return complete(history, await withSeasons(history, setup, options), options);
}

// The columns that are known ahead: from the history, and then from `future`.
import { FoldraceError } from '../core/errors';
import { combine, countCodes, gather, presentRows, scatter } from '../core/native/columns';
import { aggregate, futureWindows, panelPlaces } from '../core/native/forecast';
import type { RunOptions } from '../core/options';
import { show } from '../core/text/show';
import { findColumn } from '../data/columns';
import { type Column, cellsOf, type Frame } from '../data/frame';
import { labelOf } from '../data/groups';
import { sequence } from '../splits/rows';
import type { History } from './history';
import { labelAt, periodsOf, seriesOf, seriesText } from './keys';
import type { Setup } from './setup';
import { timeOf } from './timeline';

const keyText = (keys: Column[], row: number): string =>
  JSON.stringify(keys.map((key) => String(labelAt(key, row))));

/**
 * For each of the windows ahead, the place of its values among `future`'s, and each row's place there.
 * A table that has only some of the series' columns serves every series that agrees in those.
 */
async function matchFuture(history: History, future: Frame, setup: Setup, run: RunOptions) {
  const given = new Set(future.columns.map(({ name }) => name.toLowerCase()));
  const keys = history.keys.filter(({ name }) => given.has(name.toLowerCase()));
  const find = (name: string): Column => findColumn(future, name, 'in `future`');
  const own = await seriesOf(
    keys.map(({ name }) => find(name)),
    future.rows,
    run,
  );
  const byText = new Map(Array.from(sequence(own.count), (at) => [keyText(own.keys, at), at]));
  const groups = Int32Array.from(history.lengths, (_, at) => byText.get(keyText(keys, at)) ?? -1);

  const ends = combine(history.firstPeriods, '+', Float64Array.from(history.lengths));
  const first = aggregate(groups, ends, own.count, 'min');
  const last = aggregate(groups, ends, own.count, 'max');
  const starts = new Uint32Array(own.count + 1);
  for (const at of first.keys())
    starts[at + 1] = starts[at] + (last[at] - first[at] + setup.horizon || 0);
  const windows = futureWindows(history.panel);
  const periods = combine(gather(history.firstPeriods, windows.series), '+', windows.offsets);
  const wanted = panelPlaces(starts, first, gather(groups, windows.series), periods);
  const places = panelPlaces(
    starts,
    first,
    own.codes,
    await periodsOf(find(setup.time.name), setup.timeline, run),
  );

  const size = starts[own.count];
  const counts = combine(gather(countCodes(places, size), wanted), 'max', 0);
  const odd = counts.findIndex(
    (count) =>
      !(count === 1 || (count > 1 && (setup.aggregate || setup.timeline.unit === 'millisecond'))),
  );
  if (odd < 0) return { windows, wanted, places, size };
  const time = findColumn(history.frame, setup.time.name, 'the time');
  const where = `${seriesText(history.keys, windows.series[odd])} at ${show(labelOf(time, timeOf(setup.timeline, periods[odd])))}`;
  throw new FoldraceError(
    'INVALID_DATA',
    `\`future\` has ${counts[odd] > 1 ? 'several rows' : 'no row'} for ${where}. It needs one for every period of the horizon.`,
  );
}

/** Numbers take their mean, and a category its last value. */
function atPlaces(column: Column, places: Int32Array, size: number): Float64Array | Int32Array {
  if (column.type !== 'text') return aggregate(places, column.values, size, 'mean');
  const codes = new Int32Array(size).fill(-1);
  const rows = presentRows([places], places.length);
  scatter(codes, gather(places, rows), gather(column.codes, rows));
  return codes;
}

/** Each has a row for every place of the panel. */
export async function knownColumns(
  history: History,
  future: Frame | undefined,
  setup: Setup,
  run: RunOptions,
): Promise<Column[]> {
  if (setup.known.length === 0 || !future) return [];
  const { windows, wanted, places, size } = await matchFuture(history, future, setup, run);
  return setup.known.map(({ name }) => {
    const past = findColumn(history.frame, name, 'which `future` has');
    let ahead = findColumn(future, name, 'in `future`');
    const levels = [
      ...new Set([past, ahead].flatMap((each) => (each.type === 'text' ? each.levels : []))),
    ];
    if (ahead.type === 'text') {
      const codeOf = new Map(levels.map((level, code) => [level, code]));
      const recoded = Int32Array.from(ahead.levels, (level) => codeOf.get(level) as number);
      ahead = { ...ahead, codes: gather(recoded, cellsOf(ahead) as Int32Array) };
    }
    const cells = atPlaces(past, history.places, history.panel.target.length);
    scatter(cells, windows.places, gather(atPlaces(ahead, places, size), wanted));
    return past.type === 'text'
      ? { name, type: 'text', levels, codes: cells as Int32Array }
      : { name, type: 'number', values: cells as Float64Array };
  });
}

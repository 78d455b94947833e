// Lays a table's rows out as a panel of series.
import { FoldraceError, type Warning } from '../core/errors';
import {
  combine,
  countCodes,
  gather,
  presentRows,
  scatter,
  summarize,
} from '../core/native/columns';
import { aggregate, type Panel, panelPlaces } from '../core/native/forecast';
import type { RunOptions } from '../core/options';
import { counted, show } from '../core/text/show';
import { findColumn, takeCells, takeRows } from '../data/columns';
import type { Column, Frame, NumericColumn } from '../data/frame';
import { mayBeRepeatedHour } from './frequency';
import { asNumbers, labelAt, periodsOf, type SeriesKeys, seriesOf, seriesText } from './keys';
import type { Setup } from './setup';
import { periodText, timeOf } from './timeline';

const MOST_PLACES = 2e8;
/** With fewer of its periods filled, a table's rows are events, and no regular series. */
const LEAST_FILLED = 0.2;

export interface History extends SeriesKeys {
  /** The rows that have a target, which `codes` and `places` go by. */
  frame: Frame;
  places: Int32Array;
  firstPeriods: Float64Array;
  /** The periods of each series, gaps included. */
  lengths: number[];
  panel: Panel;
  warnings: Warning[];
}

const invalid = (message: string) => new FoldraceError('INVALID_DATA', message);

function targetOf(frame: Frame, name: string): NumericColumn {
  const column = findColumn(frame, name, 'the target');
  if (column.type === 'text' || column.type === 'date')
    throw invalid(
      `Column ${show(name)}: expected numbers to forecast, found ${show(labelAt(column, 0))}.`,
    );
  const { present, min, max } = summarize(column.values);
  if (present === 0) throw invalid(`The target ${show(name)} has no values.`);
  if (!Number.isFinite(max - min))
    throw invalid(`The target ${show(name)} holds an infinite number.`);
  return column;
}

/** Only the hour that a clock repeats in autumn may come twice. It then takes the mean. */
function refuseRepeats(
  { places, codes, keys, frame }: Omit<History, 'panel' | 'warnings'>,
  counts: Float64Array,
  periods: Float64Array,
  { timeline, time }: Setup,
  sourceRows: Uint32Array,
): void {
  for (let place = counts.findIndex((count) => count > 1); place >= 0; ) {
    const row = places.indexOf(place);
    if (counts[place] > 2 || !mayBeRepeatedHour(timeline, timeOf(timeline, periods[row]))) {
      const [first, second] = [row, places.indexOf(place, row + 1)].map((at) => sourceRows[at] + 1);
      const when = show(labelAt(findColumn(frame, time.name, 'the time'), row));
      throw invalid(
        `Rows ${first} and ${second} have the same time, ${when}${keys.length > 0 ? `, for ${seriesText(keys, codes[row])}` : ''}. ` +
          'Name the columns that tell them apart in `series`, or say how to combine them with `aggregate`.',
      );
    }
    place = counts.indexOf(2, place + 1);
  }
}

export async function layOut(source: Frame, setup: Setup, run: RunOptions): Promise<History> {
  const { timeline, horizon, season, longSeason, gapsAreZero } = setup;
  const sourceRows = presentRows([targetOf(source, setup.target.name).values], source.rows);
  const frame = sourceRows.length < source.rows ? await takeRows(source, sourceRows, run) : source;
  const find = ({ name }: { name: string }): Column =>
    findColumn(frame, name, 'named in the options');
  const series = await seriesOf(setup.series.map(find), frame.rows, run);
  const { count, codes } = series;
  const periods = await periodsOf(find(setup.time), timeline, run);
  const firstPeriods = aggregate(codes, periods, count, 'min');
  const lastPeriods = aggregate(codes, periods, count, 'max');
  if (gapsAreZero) lastPeriods.fill(summarize(lastPeriods).max);
  const lengths = Array.from(lastPeriods, (last, at) => last - firstPeriods[at] + 1);
  const spanned = lengths.reduce((sum, length) => sum + length, 0);
  const isSparse = !gapsAreZero && frame.rows < LEAST_FILLED * spanned;
  if (isSparse || spanned + count * horizon > MOST_PLACES) {
    throw invalid(
      `The times in ${show(setup.time.name)} make ${counted(spanned, 'period')} of ${periodText(timeline)}, but there are only ${counted(frame.rows, 'row')}. ` +
        'Set `frequency` and `aggregate` to gather the rows into longer periods, or set `gaps` to zero if a period without a row had none.',
    );
  }
  const starts = new Uint32Array(count + 1);
  for (const [at, length] of lengths.entries()) starts[at + 1] = starts[at] + length + horizon;
  const size = starts[count];
  const places = panelPlaces(starts, firstPeriods, codes, periods);
  const laidOut = { ...series, frame, places, firstPeriods, lengths };
  if (!setup.aggregate)
    refuseRepeats(laidOut, countCodes(places, size), periods, setup, sourceRows);

  let target = aggregate(
    places,
    targetOf(frame, setup.target.name).values,
    size,
    setup.aggregate ?? 'mean',
  );
  const gaps = spanned - summarize(target).present;
  if (gapsAreZero) {
    const zeros = new Float64Array(size);
    scatter(zeros, places, gather(target, places));
    target = zeros;
  }
  const warnings = [...(source.warnings ?? [])];
  if (gaps > 0 && !gapsAreZero) {
    warnings.push({
      code: 'PERIODS_MISSING',
      message: `${gaps} of the ${counted(spanned, 'period')} have no value, and count as unknown. If they mean zero, set \`gaps\` to zero.`,
    });
  }
  const panel = { starts, target, known: [], horizon, season, longSeason };
  return { ...laidOut, panel, warnings };
}

export const numbersOf = (column: Column): Float64Array =>
  column.type === 'text' ? asNumbers(column.codes, column.levels.length) : column.values;

export function isConstant({ codes, count }: History, column: Column): boolean {
  const [least, most] = (['min', 'max'] as const).map((how) =>
    aggregate(codes, numbersOf(column), count, how),
  );
  return summarize(combine(least, 'gap', most)).sum === 0;
}

/** The column with a row for each series. */
export function bySeries({ codes, count }: History, column: Column): Column {
  const rows = presentRows([numbersOf(column)], codes.length);
  const someRow = new Uint32Array(count).fill(2 ** 32 - 1);
  scatter(someRow, gather(codes, rows), rows);
  return takeCells(column, someRow);
}

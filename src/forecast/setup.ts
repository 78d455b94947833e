// All that a forecaster keeps besides its model, and how that is read from a file's header.
import {
  AGGREGATES,
  type Aggregate,
  LOCAL_METHODS,
  type LocalMethod,
} from '../core/native/forecast';
import type { CellFormat } from '../data/frame';
import type { ColumnType } from '../data/options';
import { LEVEL_RULE } from '../model/intervals';
import { expect, finite, list, record } from '../model/saved/fields';
import { column } from '../model/saved/header';
import type { Timeline } from './timeline';

export interface SourceColumn {
  name: string;
  type: ColumnType;
  reading?: CellFormat;
}

/** How a table becomes series. */
export interface Setup {
  target: SourceColumn;
  time: SourceColumn;
  series: SourceColumn[];
  /** The columns that `future` supplies, and those that are constant within each series. */
  known: SourceColumn[];
  constant: SourceColumn[];
  timeline: Timeline;
  horizon: number;
  season: number;
  longSeason: number;
  aggregate?: Aggregate;
  gapsAreZero: boolean;
  /** That of the intervals, where one was asked for. */
  level?: number;
}

/** How the candidates' scaled forecasts become one. */
export interface Mixture {
  local: { method: LocalMethod; weight: number }[];
  /** Of the model of all series. */
  globalWeight: number;
  /** Errors grow with the periods ahead to this power. */
  growth: number;
}

function whole(value: unknown, least: number): number {
  expect(Number.isSafeInteger(value) && (value as number) >= least, 'forecast');
  return value as number;
}

function readTimeline(value: unknown): Timeline {
  const {
    unit,
    size,
    phase,
    timeOfDay = 0,
    weekdays,
    dayOfMonth = 1,
    isSpan,
  } = record(value, 'timeline');
  expect(
    unit === 'count' || unit === 'millisecond' || unit === 'day' || unit === 'month',
    'timeline',
  );
  const days = weekdays === undefined ? [] : list(weekdays, 'timeline', (day) => whole(day, 0));
  return {
    unit,
    size: whole(size, 1),
    phase: whole(phase, 0),
    timeOfDay: finite(timeOfDay, 'timeline'),
    dayOfMonth: whole(dayOfMonth, 1),
    isSpan: isSpan === true,
    ...(days.length > 0 && { weekdays: days }),
  };
}

export function readSetup(value: unknown): Setup {
  const fields = record(value, 'forecast');
  const { aggregate, level } = fields as Pick<Setup, 'aggregate' | 'level'>;
  expect(level === undefined || LEVEL_RULE[1](level), 'forecast');
  expect(aggregate === undefined || AGGREGATES.includes(aggregate), 'forecast');
  return {
    target: column(fields.target, 'forecast'),
    time: column(fields.time, 'forecast'),
    series: list(fields.series, 'forecast', column),
    known: list(fields.known, 'forecast', column),
    constant: list(fields.constant, 'forecast', column),
    timeline: readTimeline(fields.timeline),
    horizon: whole(fields.horizon, 1),
    season: whole(fields.season, 1),
    longSeason: whole(fields.longSeason, 0),
    aggregate,
    gapsAreZero: fields.gapsAreZero === true,
    level,
  };
}

export function readMixture(value: unknown): Mixture {
  const { local, globalWeight, growth } = record(value, 'forecast');
  return {
    local: list(local, 'forecast', record).map(({ method, weight }) => {
      expect(LOCAL_METHODS.includes(method as LocalMethod), 'forecast');
      return { method: method as LocalMethod, weight: finite(weight, 'forecast') };
    }),
    globalWeight: finite(globalWeight, 'forecast'),
    growth: finite(growth, 'forecast'),
  };
}

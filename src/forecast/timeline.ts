// Periods, and their times. Periods are numbered, so that consecutive ones differ by 1.

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

export interface Timeline {
  /** `count` is for a column of plain numbers. */
  unit: 'count' | 'millisecond' | 'day' | 'month';
  /** A period is so many units, and one of them begins at `phase`. */
  size: number;
  phase: number;
  /** Of days and months: a period's time, from the midnight in UTC that begins its day. */
  timeOfDay?: number;
  /** Of single days, where some days of the week have no period: those that have. Sunday is 0. */
  weekdays?: number[];
  /** Of months: the day that stands for one. 31 is its last. */
  dayOfMonth?: number;
  /** Whether a period takes in all times up to the next one. Otherwise a time must lie on a period. */
  isSpan?: boolean;
}

export const modulo = (value: number, by: number): number => ((value % by) + by) % by;

/** Day 0 was a Thursday. */
export const weekdayOf = (day: number): number => modulo(day + 4, 7);

export function monthOf(day: number): number {
  const date = new Date(day * DAY);
  return 12 * date.getUTCFullYear() + date.getUTCMonth();
}

/** Rounded, since daylight saving time moves a local midnight by an hour. */
export const dayOf = (time: number, { timeOfDay = 0, isSpan }: Partial<Timeline>): number =>
  (isSpan ? Math.floor : Math.round)((time - timeOfDay) / DAY);

function unitsOf(timeline: Timeline, time: number): number {
  const { unit, weekdays, isSpan } = timeline;
  if (unit === 'count' || unit === 'millisecond') return time;
  const day = dayOf(time, timeline);
  if (unit === 'month') return monthOf(day);
  if (!weekdays) return day;
  const place = weekdays.findLastIndex((each) => each <= weekdayOf(day));
  if (!isSpan && weekdays[place] !== weekdayOf(day)) return NaN;
  return Math.floor((day + 4) / 7) * weekdays.length + place;
}

/** NaN for a time between periods. */
export function periodOf(timeline: Timeline, time: number): number {
  const period = (unitsOf(timeline, time) - timeline.phase) / timeline.size;
  return timeline.isSpan || Number.isInteger(period) ? Math.floor(period) : NaN;
}

/** A period's time on its own clock, without the time of day where periods are days or more. */
function startOf(
  { unit, size, phase, weekdays, dayOfMonth = 1 }: Timeline,
  period: number,
): number {
  const units = period * size + phase;
  if (unit === 'count' || unit === 'millisecond') return units;
  if (unit === 'month') {
    // Counted from 2000, since Date.UTC takes a year below 100 for one after 1900.
    const month = units - 24_000;
    return Math.min(Date.UTC(2000, month, dayOfMonth), Date.UTC(2000, month + 1, 0));
  }
  if (!weekdays) return units * DAY;
  const { length } = weekdays;
  return (7 * Math.floor(units / length) + weekdays[modulo(units, length)] - 4) * DAY;
}

export const timeOf = (timeline: Timeline, period: number): number =>
  startOf(timeline, period) + (timeline.timeOfDay ?? 0);

/** The usual season, and a longer one or 0. Undefined where the calendar does not tell. */
export function seasonsOf({ unit, size, weekdays }: Timeline): [number, number] | undefined {
  if (unit === 'month') return [12 % size === 0 ? 12 / size : 1, 0];
  if (unit === 'day' && size === 1) return [weekdays?.length ?? 7, 52 * (weekdays?.length ?? 7)];
  if (unit === 'day') return [1, 364 % size === 0 && size < 364 ? 364 / size : 0];
  if (unit === 'count' || DAY % size !== 0) return undefined;
  if (size >= 5 * MINUTE) return [DAY / size, (7 * DAY) / size];
  return HOUR % size === 0 && size >= MINUTE ? [HOUR / size, DAY / size] : undefined;
}

/** The parts of a period's date that come round again, each as a function of the period. */
export function calendarParts(timeline: Timeline): ((period: number) => number)[] {
  const { unit, size } = timeline;
  const start = (period: number): number => startOf(timeline, period);
  const date = (period: number): Date => new Date(start(period));
  const weekday = (period: number): number => date(period).getUTCDay();
  const dayOfYear = (period: number): number =>
    (start(period) - Date.UTC(date(period).getUTCFullYear(), 0)) / DAY;
  if (unit === 'count') return [];
  if (unit === 'month') return size < 12 ? [(period) => date(period).getUTCMonth()] : [];
  if (unit === 'millisecond') return [(period) => modulo(start(period), DAY) / HOUR, weekday];
  return size > 1 ? [dayOfYear] : [dayOfYear, weekday, (period) => date(period).getUTCDate()];
}

/** Such as "1 day" or "15 minutes". */
export function periodText({ unit, size, weekdays }: Timeline): string {
  const [name, length] = (
    {
      count: [['step', 1]],
      millisecond: [
        ['hour', HOUR],
        ['minute', MINUTE],
        ['second', 1000],
        ['millisecond', 1],
      ],
      day: [
        ['week', 7],
        [weekdays ? 'business day' : 'day', 1],
      ],
      month: [
        ['year', 12],
        ['quarter', 3],
        ['month', 1],
      ],
    } satisfies Record<string, [string, number][]>
  )[unit].find(([, each]) => size % each === 0) as [string, number];
  return `${size / length} ${name}${size === length ? '' : 's'}`;
}

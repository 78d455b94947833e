// Works out the periods of a table from its distinct times.
import { DAY, dayOf, HOUR, MINUTE, modulo, monthOf, type Timeline, weekdayOf } from './timeline';

/** A week begins on Monday. */
export const FREQUENCIES = {
  minute: { unit: 'millisecond', size: MINUTE, phase: 0 },
  hour: { unit: 'millisecond', size: HOUR, phase: 0 },
  day: { unit: 'day', size: 1, phase: 0 },
  'business-day': { unit: 'day', size: 1, phase: 0, weekdays: [1, 2, 3, 4, 5] },
  week: { unit: 'day', size: 7, phase: 4 },
  month: { unit: 'month', size: 1, phase: 0 },
  quarter: { unit: 'month', size: 3, phase: 0 },
  year: { unit: 'month', size: 12, phase: 0 },
} satisfies Record<string, Timeline>;

export type Frequency = keyof typeof FREQUENCIES;

const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
const gapsOf = (values: number[]): number[] => values.slice(1).map((each, at) => each - values[at]);

/** The longest period that all of these ascending whole numbers lie on. */
function commonPeriod(values: number[]): Pick<Timeline, 'size' | 'phase'> {
  const size = gapsOf(values).reduce(divisor, 0) || 1;
  return { size, phase: modulo(values[0], size) };
}

const dayOfMonthOf = (day: number): number => new Date(day * DAY).getUTCDate();

function timelineOfDays(days: number[], timeOfDay: number): Timeline {
  const daily = commonPeriod(days);
  const months = days.map(monthOf);
  const [dayOfMonth, ...others] = days.map(dayOfMonthOf).reverse();
  const isOneDay = others.every((day) => day === dayOfMonth);
  const isMonthly = isOneDay || (daily.size % 7 !== 0 && gapsOf(days).every((gap) => gap >= 25));
  if (isMonthly && days.length > 1 && !gapsOf(months).includes(0)) {
    const isEnd = isOneDay ? days.every((day) => dayOfMonthOf(day + 1) === 1) : dayOfMonth >= 26;
    return {
      unit: 'month',
      ...commonPeriod(months),
      timeOfDay,
      dayOfMonth: isEnd ? 31 : dayOfMonth,
    };
  }
  const weekdays = [...new Set(days.map(weekdayOf))].sort();
  // A day that never comes in three weeks is a closing day. Two weeks show as much of a weekend.
  const span = days[days.length - 1] - days[0];
  const isClosed = weekdays.length < 7 && span >= (String(weekdays) === '1,2,3,4,5' ? 11 : 20);
  return { unit: 'day', ...daily, timeOfDay, ...(daily.size === 1 && isClosed && { weekdays }) };
}

/** `times` are distinct and ascending. */
export function inferTimeline(times: number[], areDates: boolean): Timeline {
  if (!areDates) return { unit: 'count', ...commonPeriod(times) };
  const timeOfDay = modulo(times[times.length - 1], DAY);
  const offBy = (time: number): number =>
    Math.abs(time - timeOfDay - DAY * dayOf(time, { timeOfDay }));
  if (times.some((time) => offBy(time) > HOUR) || gapsOf(times).some((gap) => gap < DAY - HOUR))
    return { unit: 'millisecond', ...commonPeriod(times) };
  const readAs = (own: number): Timeline =>
    timelineOfDays(
      times.map((time) => dayOf(time, { timeOfDay: own })),
      own,
    );
  const plain = readAs(timeOfDay);
  if (timeOfDay < DAY / 2) return plain;
  // East of Greenwich, a local midnight lies on the day before in UTC.
  const eastern = readAs(timeOfDay - DAY);
  const isNatural = plain.dayOfMonth === 1 || String(plain.weekdays) === '1,2,3,4,5';
  return isNatural ? plain : eastern;
}

/** Whether clocks in many countries show this hour twice, as daylight saving time ends. */
export function mayBeRepeatedHour({ unit }: Timeline, time: number): boolean {
  const date = new Date(time);
  const isAutumn = [2, 3, 9, 10].includes(date.getUTCMonth());
  return unit === 'millisecond' && isAutumn && date.getUTCDay() === 0 && date.getUTCHours() <= 3;
}

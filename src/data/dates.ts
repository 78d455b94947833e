// The ways of writing a date. A time without a zone is UTC, so that a file reads the same everywhere.

/** Day first, or month first. */
export type DateOrder = 'dmy' | 'mdy';

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
/** The calendar repeats after this many milliseconds. */
const FOUR_CENTURIES = 146_097 * 86_400_000;
const MOST_REMEMBERED = 100_000;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)(.*)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)$/;
const DAY_THEN_NAME = /^(\d\d?)[- ]([a-z]{3,9})\.?[- ](\d{4}|\d\d)(?!\d)(.*)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.? (\d\d?),? (\d{4})(.*)$/i;
/** The years of a month or a quarter are narrower, since codes such as 4711-02 look the same. */
const YEAR = '(?<year>(?:1[89]|2[01])\\d\\d)';
const PERIODS = [
  `${YEAR}(?:[-/]|-?M)(?<month>\\d\\d?)`,
  `(?<month>\\d\\d?)[-/]${YEAR}`,
  `(?<name>[a-z]{3,9})\\.?[- ]${YEAR}`,
  `${YEAR}[- ](?<name>[a-z]{3,9})`,
  `${YEAR}[- ]?Q(?<quarter>[1-4])`,
  `Q(?<quarter>[1-4])[- ]${YEAR}`,
].map((form) => new RegExp(`^${form}$`, 'i'));
const TIME =
  /^(?:T|,? )(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([AP])M)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;

const OFFSET = /:\d\d(?:[.,]\d+)?(?:\s?[AP]M)? ?([+-])(\d\d):?(\d\d)?$/i;
const DURATION = /^(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/;

/** How many milliseconds a date's own clock is ahead of UTC. */
export function utcOffset(cell: string): number {
  const [, sign, hours = 0, minutes = 0] = OFFSET.exec(cell) ?? [];
  return (sign === '-' ? -60_000 : 60_000) * (+hours * 60 + +minutes);
}

/** Milliseconds after midnight UTC. */
function timeOf(text: string): number | undefined {
  if (text === '') return 0;
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [, hour, minute, second = 0, fraction = '', half, sign, zoneHours = 0, zoneMinutes = 0] =
    match;
  if (+hour > (half ? 12 : 24) || +minute > 59 || +second > 59) return undefined;
  const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
  const zone = (sign === '-' ? -1 : 1) * (+zoneHours * 60 + +zoneMinutes);
  return (
    ((hours * 60 + +minute - zone) * 60 + +second) * 1000 + +fraction.padEnd(3, '0').slice(0, 3)
  );
}

/** A time of day such as 13:45 or 1:45 PM, or a duration such as 36:10:05, in milliseconds. */
export function parseClock(cell: string): number | undefined {
  const [, hours, minutes, seconds = 0] = DURATION.exec(cell) ?? [];
  if (hours) return Math.round(((+hours * 60 + +minutes) * 60 + +seconds) * 1000);
  const time = timeOf(` ${cell}`);
  return time === undefined ? undefined : time + utcOffset(cell);
}

/** Two digits make a year from 1969 to 2068, as in POSIX. */
function instant(year: string, month: number, day: number, time: string): number | undefined {
  const century = year.length > 2 ? 0 : +year < 69 ? 2000 : 1900;
  if (month < 1 || month > 12 || day < 1) return undefined;
  // Date.UTC takes the years below 100 for 19xx, and rolls 30 February over into March.
  const shifted = century + +year + 400;
  const midnight = Date.UTC(shifted, month - 1, day);
  if (day > 28 && midnight >= Date.UTC(shifted, month, 1)) return undefined;
  const offset = timeOf(time);
  return offset === undefined ? undefined : midnight - FOUR_CENTURIES + offset;
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** A month or a quarter stands for its first day. */
export function parsePeriod(cell: string): number | undefined {
  if (!/\d{4}/.test(cell)) return undefined;
  for (const form of PERIODS) {
    const parts = form.exec(cell)?.groups;
    if (!parts) continue;
    const { year, month, name, quarter } = parts;
    return instant(year, name ? monthNamed(name) : quarter ? +quarter * 3 - 2 : +month, 1, '');
  }
  return undefined;
}

function parseWhole(cell: string, order?: DateOrder): number | undefined {
  let match = YEAR_FIRST.exec(cell);
  if (match) return instant(match[1], +match[3], +match[4], match[5]);
  match = YEAR_LAST.exec(cell);
  if (match) {
    const [, first, between, second, year, time] = match;
    // 1.2.10 is a version.
    if (between !== '/' && (first + second + year).length < 6) return undefined;
    const dayFirst = order ? order === 'dmy' : +first > 12;
    if (!order && !dayFirst && +second <= 12 && +first !== +second) return undefined;
    return dayFirst ? instant(year, +second, +first, time) : instant(year, +first, +second, time);
  }
  match = DAY_THEN_NAME.exec(cell);
  if (match) return instant(match[3], monthNamed(match[2]), +match[1], match[4]);
  match = NAME_THEN_DAY.exec(cell);
  return match ? instant(match[3], monthNamed(match[1]), +match[2], match[4]) : parsePeriod(cell);
}

/** Remembers answers for texts that recur, and forgets them all when they are too many. */
function remembering(parse: (text: string) => number | undefined): typeof parse {
  const known = new Map<string, number | undefined>();
  return (text) => {
    let value = known.get(text);
    if (value !== undefined || known.has(text)) return value;
    if (known.size >= MOST_REMEMBERED) known.clear();
    value = parse(text);
    known.set(text, value);
    return value;
  };
}

const [dayInDmy, dayInMdy, dayUnordered] = (['dmy', 'mdy', undefined] as const).map((order) =>
  remembering((day) => parseWhole(`${day} 0:00`, order)),
);
const knownTime = remembering(timeOf);

/** Without an `order`, a date that could be read in two ways is refused. */
export function parseDate(cell: string, order?: DateOrder): number | undefined {
  // Timestamps are nearly all distinct, but their days and their times of day are few.
  const colon = cell.indexOf(':');
  if (colon < 0 || cell.length > 48) return parseWhole(cell, order);
  let start = colon - 2;
  if (cell[start] !== ' ' && cell[start] !== 'T') start--;
  const isApart = (cell[start] === ' ' || cell[start] === 'T') && cell[start - 1] !== ',';
  if (!isApart) return parseWhole(cell, order);
  const dayIn = order === 'dmy' ? dayInDmy : order ? dayInMdy : dayUnordered;
  const midnight = dayIn(cell.slice(0, start));
  if (midnight === undefined) return undefined;
  const time = knownTime(cell.slice(start));
  return time === undefined ? undefined : midnight + time;
}

export function isDateInSomeOrder(cell: string): boolean {
  return (parseDate(cell, 'dmy') ?? parseDate(cell, 'mdy')) !== undefined;
}

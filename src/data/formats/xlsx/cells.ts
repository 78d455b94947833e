// What a cell holds. A workbook stores dates and times as days, and only the format tells them apart.

const DAY = 86_400_000;
const EPOCH_1900 = Date.UTC(1899, 11, 30);
const EPOCH_1904 = Date.UTC(1904, 0, 1);
const YEAR_10000 = Date.UTC(10_000, 0, 1);

/** A duration, or the time since midnight. */
export class Span {
  constructor(readonly milliseconds: number) {}
}

/** An empty cell or an error is undefined. */
export type Cell = string | number | boolean | Date | Span | undefined;

/** How a number is shown. A count is of the digits that zeros fill up. */
export type Look = 'number' | 'date' | 'clock' | 'elapsed' | number;

/** The formats that a workbook may use without defining them, the East Asian and Thai included. */
const BUILT_IN: [first: number, last: number, Look][] = [
  [14, 17, 'date'],
  [18, 21, 'clock'],
  [22, 22, 'date'],
  [32, 33, 'clock'],
  [27, 36, 'date'],
  [46, 46, 'elapsed'],
  [45, 47, 'clock'],
  [50, 58, 'date'],
  [79, 79, 'elapsed'],
  [75, 76, 'clock'],
  [78, 80, 'clock'],
  [71, 81, 'date'],
];

export function builtInLook(id: number): Look {
  return BUILT_IN.find(([first, last]) => id >= first && id <= last)?.[2] ?? 'number';
}

export function lookOf(format: string): Look {
  if (/^0{3,30}$/.test(format)) return format.length;
  const [section] = format.replace(/"[^"]*"|[\\_*]./g, '').split(';');
  if (/\[(h+|m+|s+)\]/i.test(section)) return 'elapsed';
  const tokens = section.replace(/\[[^[\]]*\]|general|am\/pm|a\/p|(?<=s)[.,]0+/gi, '');
  // Beside a placeholder for digits, letters are a unit that somebody left unquoted.
  if (/[0#?]/.test(tokens)) return 'number';
  if (/[yd]|mmm/i.test(tokens)) return 'date';
  if (/[hs]/i.test(tokens)) return 'clock';
  return /m/i.test(tokens) ? 'date' : 'number';
}

export function numberCell(value: number, look: Look, is1904: boolean): Cell {
  if (look === 'number') return value;
  if (typeof look === 'number') {
    const isPadded = Number.isInteger(value) && value >= 0 && String(value).length < look;
    return isPadded ? String(value).padStart(look, '0') : value;
  }
  const milliseconds = Math.round(value * DAY);
  // A clock over more than a year of days shows the time of a full date.
  if (look === 'elapsed' || (look === 'clock' && value < 367)) return new Span(milliseconds);
  // The 1900 system counts a 29 February 1900, which never was.
  const epoch = is1904 ? EPOCH_1904 : EPOCH_1900 + (value >= 1 && value < 60 ? DAY : 0);
  const time = epoch + milliseconds;
  return Math.abs(time) < YEAR_10000 ? new Date(time) : value;
}

/** Strict workbooks write a date, a time or a duration in ISO 8601. */
export function isoCell(text: string): Cell {
  const parts =
    /^T?()(\d\d):(\d\d)(?::([\d.]+))?Z?$/.exec(text) ??
    /^P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?$/.exec(text);
  if (!parts) return text;
  const [days, hours, minutes, seconds] = parts.slice(1).map((part) => Number(part ?? 0));
  return new Span(Math.round((((days * 24 + hours) * 60 + minutes) * 60 + seconds) * 1000));
}

function clockText(milliseconds: number): string {
  const size = Math.abs(milliseconds);
  const hours = String(Math.floor(size / 3_600_000)).padStart(2, '0');
  const rest = new Date(size % DAY).toJSON().slice(13, 23).replace('.000', '');
  return (milliseconds < 0 ? '-' : '') + hours + rest;
}

export function spell(cell: Cell): string {
  if (cell instanceof Date) return cell.toJSON().replace('T00:00:00.000Z', '');
  return cell instanceof Span ? clockText(cell.milliseconds) : String(cell ?? '');
}

/** The cell, for a reader of this type. One of another type is given as it is spelt. */
export function cellAs(type: 'number' | 'boolean' | 'date', cell: Cell): unknown {
  if (cell instanceof Span && type !== 'boolean')
    // A time that is wanted as a date counts from the workbook's day 0.
    return type === 'date' ? new Date(EPOCH_1900 + cell.milliseconds) : cell.milliseconds;
  return (cell instanceof Date ? 'date' : typeof cell) === type ? cell : spell(cell);
}

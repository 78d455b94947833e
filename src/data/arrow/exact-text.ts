// Stored values as text that loses nothing, and back. Durations are milliseconds; times are ISO.
import { FoldraceError } from '../../core/errors';
import { show } from '../../core/text/show';
import type { StoredType } from './stored';

export const MILLISECONDS_A_DAY = 86_400_000;
/** The calendar repeats after 400 years, which brings any day within the range of a Date. */
const DAYS_AN_ERA = 146_097;
const MOMENT = /^(?:(-?\d+)-(\d\d)-(\d\d)T?)?(?:(\d+):(\d\d):([\d.]+))?Z?$/;

const pad = (value: number | bigint, width = 2): string => String(value).padStart(width, '0');

function decimalText(value: bigint, scale: number): string {
  if (scale <= 0) return String(value * 10n ** BigInt(-scale));
  const digits = pad(value < 0n ? -value : value, scale + 1);
  return `${value < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Undefined where the text has more digits than `scale` allows. */
function decimalValue(text: string, scale: number): bigint | undefined {
  const point = text.indexOf('.');
  const shift = scale - (point < 0 ? 0 : text.length - point - 1);
  const digits = BigInt(point < 0 ? text : text.replace('.', ''));
  if (shift === 0) return digits;
  const power = 10n ** BigInt(Math.abs(shift));
  if (shift > 0) return digits * power;
  return digits % power === 0n ? digits / power : undefined;
}

function dayText(days: number): string {
  const era = Math.floor(days / DAYS_AN_ERA);
  const date = new Date((days - era * DAYS_AN_ERA) * MILLISECONDS_A_DAY);
  const year = date.getUTCFullYear() + era * 400;
  const rest = `${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
  return `${year < 0 ? '-' : ''}${pad(Math.abs(year), 4)}-${rest}`;
}

function clockText(ticks: number, scale: number): string {
  const seconds = Math.floor(ticks / 10 ** scale);
  const minutes = Math.floor(seconds / 60);
  const clock = `${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}:${pad(seconds % 60)}`;
  return scale > 0 ? `${clock}.${pad(ticks % 10 ** scale, scale)}` : clock;
}

function momentText(ticks: bigint, scale: number): string {
  const day = BigInt(86_400 * 10 ** scale);
  const within = ((ticks % day) + day) % day;
  return `${dayText(Number((ticks - within) / day))}T${clockText(Number(within), scale)}`;
}

/** Of a date, a time of day, or both. */
function momentValue(text: string, scale: number): bigint | undefined {
  const match = MOMENT.exec(text);
  if (!match) return undefined;
  const [, year = 1970, month = 1, day = 1, hours = 0, minutes = 0, seconds = '0'] = match;
  const era = Math.floor((+year - 1970) / 400);
  const days = Date.UTC(+year - era * 400, +month - 1, +day) / MILLISECONDS_A_DAY;
  const start = ((days + era * DAYS_AN_ERA) * 24 + +hours) * 60 + +minutes;
  const rest = decimalValue(seconds, scale);
  return rest === undefined ? rest : BigInt(start) * BigInt(60 * 10 ** scale) + rest;
}

/** The shortest text that reads back as the same float. */
export function floatText(value: number, bits: number): string {
  if (Object.is(value, -0)) return '-0';
  for (let digits = 6; bits < 64 && digits <= 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}

/** For the types that are stored as integers. */
export function exactText(type: StoredType): (value: bigint) => string {
  switch (type.kind) {
    case 'decimal':
      return (value) => decimalText(value, type.scale);
    case 'duration':
      return (value) => decimalText(value, type.scale - 3).replace(/\.0+$/, '');
    case 'time':
      return (value) => clockText(Number(value), type.scale);
    case 'timestamp':
      return (value) => momentText(value, type.scale) + (type.zone ? 'Z' : '');
    case 'date':
      return type.inMilliseconds
        ? (value) => momentText(value, 3).replace('T00:00:00.000', '')
        : (value) => dayText(Number(value));
    default:
      return String;
  }
}

function storedValue(type: StoredType, text: string): bigint | number | undefined {
  switch (type.kind) {
    case 'float': {
      const value = Number(text);
      const isRounded = Math.abs(value) >= 2 ** 53 && /^-?\d+$/.test(text) && `${value}` !== text;
      return isRounded && type.bits === 64 && BigInt(value) !== BigInt(text) ? undefined : value;
    }
    case 'decimal': {
      const value = decimalValue(text, type.scale);
      return String(value).replace('-', '').length > type.precision ? undefined : value;
    }
    case 'duration':
      return within64Bits(decimalValue(text, type.scale - 3));
    case 'time':
    case 'timestamp':
      return within64Bits(momentValue(text, type.scale));
    case 'date': {
      const value = momentValue(text, 3);
      if (value === undefined || type.inMilliseconds) return value;
      const day = BigInt(MILLISECONDS_A_DAY);
      return value % day === 0n ? value / day : undefined;
    }
    default:
      return BigInt(text);
  }
}

function within64Bits(value: bigint | undefined): bigint | undefined {
  return value !== undefined && BigInt.asIntN(64, value) === value ? value : undefined;
}

/** What to store for the exact text of a cell in the column `name`. Never rounds. */
export function fromExactText(name: string, type: StoredType, text: string): bigint | number {
  const value = storedValue(type, text);
  if (value !== undefined) return value;
  throw new FoldraceError(
    'INVALID_DATA',
    `Column ${show(name)} holds ${text}, which would change as a ${type.kind} in the output. ` +
      'Write CSV, which keeps every digit, or leave the column out.',
  );
}

// Numbers in a column that is known to hold dates. Their size tells how they are written.
import { parseDate } from './dates';

/** A month or a day, and perhaps its time to the minute or the second: 202503, 202503121030. */
const DIGITS = /^((?:19|20)\d\d)(\d\d)(?:(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?)?$/;

/** Milliseconds since 1970, or undefined where the number's unit cannot be told. */
export function dateOfNumber(value: number): number | undefined {
  const digits = DIGITS.exec(String(value));
  if (digits) {
    const [, year, month, day = '01', hour = '00', minute = '00', second = '00'] = digits;
    const date = parseDate(`${year}-${month}-${day} ${hour}:${minute}:${second}`);
    if (date !== undefined) return date;
  }
  // Seconds from 1973 to 2286; milliseconds over the same years, or as far before 1970.
  if (value >= 1e8 && value < 1e10) return Math.round(value * 1000);
  return Math.abs(value) >= 1e11 && Math.abs(value) < 1e13 ? value : undefined;
}

export function parseNumberDate(cell: string): number | undefined {
  return /^-?\d+(\.\d+)?$/.test(cell) ? dateOfNumber(Number(cell)) : undefined;
}

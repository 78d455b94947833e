// Generated tables whose target follows from a part of one column.
import { generator, range } from './tables';

const digits = (length) => (date) => Number(date.toISOString().replace(/\D/g, '').slice(0, length));

export const DATE_WRITERS = {
  month: digits(6),
  day: digits(8),
  minute: digits(12),
  second: digits(14),
  seconds: (date) => date / 1000,
  milliseconds: (date) => Number(date),
  microseconds: (date) => date * 1e3,
  nanoseconds: (date) => date * 1e6,
};

/** 500 days in order. `y` is 30 higher at weekends, and its noise has a standard deviation of 1. */
export function weekendRows(write = (date) => date) {
  const { normal } = generator(1);
  return range(0, 500).map((at) => {
    const [date, x] = [new Date(Date.UTC(2023, 0, 1 + at)), normal()];
    return { day: write(date), x, y: 2 * x + (date.getUTCDay() % 6 ? 0 : 30) + normal() };
  });
}

export const CODES = {
  'a prefix': (part, number) => `${part}-${number}`,
  'letters before digits': (part, number) => `${part}${number}`,
  'a middle part': (part, number) => `${number}_${part}_x${number}`,
  'a folder': (part, number) => `https://example.com/${part}/${number}`,
  'a domain': (part, number) => `${number % 2 ? 'ann.' : ''}u${number}@${part}.example`,
};

/** `y` follows from the shared part of `code`, and its noise has a standard deviation of 0.1. */
export function codedRows(write, count, seed) {
  const { below, normal } = generator(seed);
  return range(0, count).map(() => {
    const at = below(5);
    const code = write(['epk', 'gcb', 'klw', 'rt', 'zzz'][at], 100_000 + below(900_000));
    return { code, y: [3, -1, 0, 5, 2][at] + 0.1 * normal() };
  });
}

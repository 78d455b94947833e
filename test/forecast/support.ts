import { forecast } from '../../src';
import { generator, range } from '../support/tables';

export const DAY = 86_400_000;
export const dayText = (index) =>
  new Date(Date.UTC(2024, 0, 1) + index * DAY).toISOString().slice(0, 10);
export const isOnOffer = (store, index) => Math.sin(index * index + store) > 0.6;

/** Generated daily sales of stores of very different sizes, with a weekly season and offers. */
export function salesRows(stores = 4, days = 120, seed = 1) {
  const { normal } = generator(seed);
  return range(0, stores).flatMap((store) =>
    range(0, days).map((index) => {
      const offer = Number(isOnOffer(store, index));
      const usual = 10 ** (store % 4) * (10 + [0, 1, 1, 2, 4, 8, 6][index % 7] + 6 * offer);
      return {
        store: `s${store}`,
        day: dayText(index),
        offer,
        units: usual * (1 + 0.03 * normal()),
      };
    }),
  );
}

export const SALES = { target: 'units', time: 'day', series: 'store', horizon: 7 };

/** The times that follow these, as text. */
export async function timesAfter(times, options = {}) {
  const rows = times.map((time, at) => ({ time, y: at + (at % 3) }));
  const found = await forecast(rows, {
    target: 'y',
    time: 'time',
    horizon: 2,
    models: ['naive'],
    ...options,
  });
  const text = ({ time }) =>
    time instanceof Date ? time.toISOString().replace(/(T00:00)?:00\.000Z/, '') : time;
  return [found.period, ...found.rows.map(text)];
}

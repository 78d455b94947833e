// Writes samples/: the generated tables that the manual uses, and that ship with the package.
import { mkdirSync, writeFileSync } from 'node:fs';

const DAY = 86_400_000;

// A seeded generator (Park and Miller's), so that every build has the same tables.
let state = 20_011;
function uniform() {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647;
}
const pick = (...choices) => choices[Math.floor(uniform() * choices.length)];
const exponential = (mean) => -mean * Math.log(uniform());
const normal = () => Math.sqrt(2 * exponential(1)) * Math.cos(2 * Math.PI * uniform());
const happens = (logOdds) => (uniform() < 1 / (1 + Math.exp(-logOdds)) ? 'yes' : 'no');
const missingIn = (share, value) => (uniform() < share ? '' : value);
const dayOf = (year, day) => new Date(Date.UTC(year, 0) + day * DAY).toISOString().slice(0, 10);
const times = (length, make) => Array.from({ length }, (_, index) => make(index));

/** Of a telephone company. Some leave. */
function customer(index) {
  const contract = pick('monthly', 'monthly', 'one year', 'two years');
  const internet = pick('fibre', 'fibre', 'DSL', 'DSL', 'none');
  const payment = pick('card', 'direct debit', 'cheque');
  const monthly = contract === 'monthly';
  const months = Math.ceil(exponential(monthly ? 16 : 36));
  const usualCharge = { fibre: 80, DSL: 50, none: 22 }[internet];
  const charge = usualCharge * (0.75 + uniform() / 2);
  const calls = Math.floor(exponential(internet === 'fibre' ? 2.2 : 1.4));
  const age = Math.round(18 + 32 * (uniform() + uniform()));
  const logOdds =
    -2.8 +
    (monthly ? 1.6 : 0) +
    (monthly && months <= 6 ? 2 : 0) +
    (calls >= 4 ? 2.6 : 0) +
    (payment === 'cheque' ? 0.6 : 0) +
    (age < 30 ? 0.7 : 0) +
    6 * (charge / usualCharge - 1) -
    0.02 * months;
  return {
    id: `C${1001 + index}`,
    age: missingIn(0.08, age),
    contract,
    internet,
    payment: missingIn(0.03, payment),
    months,
    charge: missingIn(0.01, `$${charge.toFixed(2)}`),
    calls,
    churned: happens(logOdds),
  };
}

/** By card. About one in fifty is a fraud. */
function payment() {
  const amount = Math.round(exponential(80));
  const hour = Math.floor(24 * uniform());
  const channel = pick('shop', 'shop', 'web', 'phone');
  const risk = -9 + amount / 60 + (hour < 5 ? 3 : 0) + (channel === 'web' ? 2.5 : 0);
  return { amount, hour, channel, fraud: happens(risk) };
}

/** A shop's daily sales, which follow the week and the price, and drift. */
function sales(days) {
  let level = 200;
  return times(days, (day) => {
    level += 4 * normal();
    const price = pick(8, 9, 10, 10, 12);
    const weekend = day % 7 >= 5 ? 40 : 0;
    const units = Math.round(level + weekend - 9 * (price - 10) + 8 * normal());
    return { day: dayOf(2024, day), price, units };
  });
}

/** Eight visits of one patient, who is ill at all of them or at none. */
function visits(patient) {
  const [height, weight, marker] = [170 + 9 * normal(), 75 + 12 * normal(), normal()];
  const ill = happens(1.5 * marker);
  return times(8, () => ({
    patient: `P${patient + 1}`,
    height: Math.round(height),
    weight: (weight + normal()).toFixed(1),
    marker: (5 + marker + 0.5 * normal()).toFixed(2),
    ill,
  }));
}

const OPINIONS = [
  ['broke in a week', 'is not good', 'was a waste of money', 'leaks', 'arrived damaged'],
  ['is all right', 'does the job', 'could be better', 'is fine for the price'],
  ['works perfectly', 'is good', 'is not bad at all', 'looks lovely', 'was a bargain'],
];

/** Of a product, from one to three stars. Most of its sentences agree with them. */
function review() {
  const mood = pick(0, 1, 2);
  const sentence = () =>
    `${pick('The lid', 'The handle', 'This kettle', 'The cable', 'Mine', 'It')} ${pick(...OPINIONS[uniform() < 0.7 ? mood : pick(0, 1, 2)])}.`;
  return {
    price: pick(19, 29, 49),
    text: times(pick(2, 3, 4), sentence).join(' '),
    stars: mood + 1,
  };
}

/** For sale. The dearer it is, the less certain its price. */
function house() {
  const district = pick('centre', 'harbour', 'suburbs', 'suburbs');
  const area = Math.round(40 + exponential(70));
  const age = Math.floor(80 * uniform());
  const perMetre = { centre: 5200, harbour: 4100, suburbs: 2600 }[district] * (1 - age / 400);
  const price = 1000 * Math.round((area * perMetre * Math.exp(0.12 * normal())) / 1000);
  const rent = 10 * Math.round((300 + area * perMetre * 0.003 * Math.exp(0.08 * normal())) / 10);
  return { district, area, age, price, rent: missingIn(0.3, rent) };
}

/** A month later, some customers have a new kind of line, and support gets more calls. */
function laterCustomer(index) {
  const row = customer(3000 + index);
  const calls = row.calls + pick(0, 0, 1);
  return { ...row, calls, internet: uniform() < 0.1 ? '5G' : row.internet };
}

/** One line for each order in 2025, so a day may have several or none. Weekends are busier. */
function ordersOn(index) {
  const date = new Date(Date.UTC(2025, 0, 1 + index));
  const busy = (date.getUTCDay() % 6 === 0 ? 1.8 : 1) * (1 + index / 700);
  const shelves = [
    ['north', 'tea', 6],
    ['north', 'cocoa', 0.8],
    ['south', 'tea', 3],
  ];
  return shelves.flatMap(([store, item, usual]) =>
    times(Math.floor(usual * busy * (0.6 + 0.8 * uniform())), () => ({
      ordered: `${date.toISOString().slice(0, 10)} ${pick(10, 12, 14, 17)}:${pick(10, 25, 40)}`,
      store,
      item,
      units: pick(1, 1, 2, 3),
    })),
  );
}

const tables = {
  customers: times(2000, customer),
  'new-customers': times(3, (index) => ({ ...customer(2000 + index), churned: undefined })),
  payments: times(10_000, payment),
  sales: sales(730),
  visits: times(150, visits).flat(),
  reviews: times(1000, review),
  houses: times(2000, house),
  'next-month': times(1000, laterCustomer),
  orders: times(365, ordersOn).flat(),
};

const folder = new URL('../samples/', import.meta.url);
mkdirSync(folder, { recursive: true });
for (const [name, rows] of Object.entries(tables)) {
  const columns = Object.keys(rows[0]).filter((column) => rows[0][column] !== undefined);
  const lines = [columns, ...rows.map((row) => columns.map((column) => row[column]))];
  writeFileSync(new URL(`${name}.csv`, folder), `${lines.join('\n')}\n`);
}

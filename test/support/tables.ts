// Generated tables, the same on every run.

export function generator(seed) {
  let state = seed * 7919 + 17;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal, below: (bound) => Math.floor(uniform() * bound) };
}

export const TASKS = ['binary', 'multiclass', 'regression'];

/** Row objects with numbers, a category and gaps; `y` depends on them with some noise. */
export function mixedRows(task, count = 300, seed = 1) {
  const { uniform, normal, below } = generator(seed);
  return Array.from({ length: count }, () => {
    const [a, b, shade] = [normal(), 50 + 10 * normal(), below(4)];
    const signal = 1.5 * a + (b - 50) / 10 + [-1, 1, -0.5, 0.5][shade] + 0.5 * normal();
    const y = {
      binary: signal > 0.5 ? 'yes' : 'no',
      multiclass: signal < -1 ? 'low' : signal < 1 ? 'middle' : 'high',
      regression: signal,
    }[task];
    return {
      a,
      b: uniform() < 0.1 ? null : b,
      count: below(5),
      colour: uniform() < 0.05 ? null : ['red', 'green', 'blue', 'grey'][shade],
      y,
    };
  });
}

export const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

/** Row objects with an identifier, a date, large categories, a code and free text, which all tell of `y`. */
export function richRows(task, count = 600, seed = 1) {
  const { normal, below } = generator(seed);
  const effects = range(0, 60).map(generator(0).normal);
  const words = ['poor', 'plain', 'fine', 'superb'];
  return range(0, count).map((i) => {
    const [x, hours, store, zip, job, mood] = [
      normal(),
      below(20_000),
      below(50),
      below(40),
      below(4),
      below(4),
    ];
    const parts = [
      x,
      Math.sin((hours * Math.PI) / 12),
      effects[store],
      2 * effects[zip + 20],
      job - 1.5,
      mood - 1.5,
    ];
    const signal = parts.reduce((a, b) => a + b) / 2;
    return {
      id: `r${seed * 1_000_000 + i}`,
      x,
      when: new Date(Date.UTC(2020, 0) + hours * 3.6e6),
      store: `s${store}`,
      zip: 10_000 + 13 * zip,
      title: `${['clerk', 'nurse', 'driver', 'director'][job]} grade ${below(12)}`,
      note: `w${below(200)} was ${words[mood]} and w${below(200)}`,
      y: {
        binary: signal > 0 ? 'yes' : 'no',
        multiclass: signal < -0.7 ? 'low' : signal < 0.7 ? 'middle' : 'high',
        regression: signal,
      }[task],
    };
  });
}

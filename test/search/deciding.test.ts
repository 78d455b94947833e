// The choice among results, and the time that is kept for it, on scores and times that are given.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { train } from '../../src';
import { standardMetric } from '../../src/metrics/choice';
import { chosenResult } from '../../src/search/conclude';
import { markTies, select, trustIn } from '../../src/search/deciding';
import { Scoreboard, summarize } from '../../src/search/scoreboard';
import { TimeLimit } from '../../src/search/time-limit';
import { mixedRows } from '../support/tables';

const metric = standardMetric('r2');
const members = [
  { spec: { model: 'linear' }, weight: 1 },
  { spec: { model: 'mlp' }, weight: 1 },
];
const result = (model, folds) => ({
  model,
  params: model === 'ensemble' ? { members } : {},
  status: folds.includes(NaN) ? 'timed-out' : 'ok',
  metrics: { r2: summarize(folds) },
});

function choice(results, judging = {}) {
  markTies(results, metric, 0.25);
  const { selected } = select(
    results,
    { metric, lateness: () => 0, ...judging },
    { ensemble: true },
  );
  return results[selected].model;
}

describe('the selected result', () => {
  test('is not a far worse ensemble, however much its folds vary', () => {
    const results = [
      result('mlp', [0.8, 0.1, 0.8, 0, 0.7]),
      result('ensemble', [-700, 0.1, -300, 0, 0.8]),
    ];
    expect(choice(results)).toBe('mlp');
    expect(results[1].pValue).toBeGreaterThan(0.05);
    expect(results[1].tied).toBe(false);
  });

  test('is an ensemble that is a little behind', () => {
    expect(choice([result('mlp', [0.8, 0.7, 0.8]), result('ensemble', [0.79, 0.7, 0.8])])).toBe(
      'ensemble',
    );
  });

  const trust = trustIn({ method: 'time-series' }, [1, 2, 3, 4, 5]);

  test('follows the later splits in time', () => {
    const results = [
      result('linear', [0.5, 0.5, 0.5, 0.5, 0.5]),
      result('mlp', [-3, 0.4, 0.7, 0.8, 0.8]),
    ];
    expect(choice(results)).toBe('linear');
    expect(choice(results, { trust })).toBe('mlp');
  });

  test('is a simple model in time order, unless another leads steadily', () => {
    const judging = { trust, isSimple: ({ model }) => model === 'linear' };
    const linear = result('linear', [0.5, 0.5, 0.5, 0.5, 0.5]);
    expect(choice([result('mlp', [0.7, 0.3, 0.7, 0.3, 0.7]), linear], judging)).toBe('linear');
    expect(choice([result('mlp', [0.54, 0.55, 0.54, 0.55, 0.54]), linear], judging)).toBe('mlp');
  });

  test('is a model that finished some splits before the baseline, or none at all', () => {
    const baseline = result('baseline', [0, 0, 0]);
    expect(choice([baseline, result('mlp', [0.9, NaN, NaN])])).toBe('mlp');
    const results = [baseline, result('mlp', [NaN, NaN, NaN])];
    expect(() => chosenResult({ results, selected: 0 })).toThrow(/timeLimit/);
  });

  test('is one that there is time to fit, and never the baseline for want of time', () => {
    const results = [
      result('mlp', [0.9, 0.9]),
      result('linear', [0.5, 0.5]),
      result('baseline', [0, 0]),
    ];
    const late = (seconds) => ({ lateness: ({ model }) => seconds[model] ?? 0 });
    expect(choice(results, late({ mlp: 5 }))).toBe('linear');
    expect(choice(results, late({ mlp: 5, linear: 1 }))).toBe('linear');
  });
});

describe('a time limit', () => {
  afterEach(() => vi.restoreAllMocks());
  const at = (seconds) => vi.spyOn(performance, 'now').mockReturnValue(1000 * seconds);

  test('stops the search while the final fits and the report still have their time', () => {
    const board = new Scoreboard([{ model: 'mlp', params: {} }], 5, { metrics: ['r2'], metric });
    board.add({ candidate: 0, split: 0, seconds: 8, scores: [0.9] });
    at(0);
    // A fit on 80% took 8 s, so fits on 225% take 22.5 s. The report keeps 10 s.
    const limit = new TimeLimit(
      [{ board, trainShare: 0.8 }],
      { timeLimit: 100, report: 'r.html' },
      2.25,
      0,
    );
    at(50);
    expect(limit.isUp()).toBe(false);
    at(100 - 10 - 22.5);
    expect(limit.isUp()).toBe(true);
    at(60);
    expect(limit.allowances()[0].each).toBeGreaterThan(8);
    at(80);
    expect(limit.allowances()[0].each).toBeLessThan(8);
  });

  test('gives every group its simple models before any gets a slow one', async () => {
    const rows = mixedRows('regression', 600).map((row, index) => ({ ...row, site: index % 6 }));
    at(0);
    const onProgress = ({ done, total }) => done > total / 3 && at(1000);
    const { groups, model } = await train(rows, {
      target: 'y',
      by: 'site',
      timeLimit: 2,
      onProgress,
    });
    for (const { comparison } of groups) {
      expect(comparison.results.find((each) => each.model === 'linear').status).toBe('ok');
      expect(comparison.results.some(({ status }) => status === 'timed-out')).toBe(true);
    }
    expect((await model.evaluate(rows, { bootstrap: 0 })).metrics.r2).toBeGreaterThan(0.5);
  });
});

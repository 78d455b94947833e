import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compare, forecast, train } from '../../src';
import { SALES, salesRows } from '../forecast/support';
import { executablePath } from '../support/browser';
import { scratchFolder } from '../support/files';
import { provided } from '../support/needs';
import { generator, mixedRows, range, richRows } from '../support/tables';

const MARKUP = '</script><img src=x onerror=alert(1)>';
const scratch = scratchFolder();

const generate = (targetOf) =>
  Array.from({ length: 300 }, (_, i) => {
    const [a, b, noise] = [1.7, 2.3, 12.9].map((step) => Math.sin(i * step));
    return { [MARKUP]: a, b, y: targetOf(a + b + noise) };
  });

describe.skipIf(!provided('Chromium', executablePath))(
  'a report in Chromium',
  { timeout: 60_000 },
  () => {
    let browser;
    beforeAll(async () => {
      browser = await chromium.launch({ executablePath });
    }, 60_000);
    afterAll(() => browser?.close());

    async function open(rows, options = {}, search = compare) {
      const report = scratch('report.html');
      const comparison = await search(rows, { target: 'y', predictions: true, report, ...options });
      const page = await browser.newPage({ viewport: { width: 375, height: 700 } });
      const url = pathToFileURL(report).href;
      const problems = [];
      page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
      page.on('pageerror', (error) => problems.push(error.message));
      page.on('request', (request) => request.url() !== url && problems.push(request.url()));
      await page.goto(url);
      return { page, comparison, problems };
    }

    test('a forecast draws its series, and lists the worst', async () => {
      const rows = salesRows(10, 60).map((row) => ({ ...row, store: MARKUP + row.store }));
      const run = (data, { report }) => forecast(data, { ...SALES, models: ['theta'], report });
      const { page, problems } = await open(rows, {}, run);
      expect(await page.locator('figure svg').count()).toBe(12);
      expect(
        await page.getByRole('region', { name: 'Worst series' }).locator('tbody tr').count(),
      ).toBe(10);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
      expect(problems).toEqual([]);
    });

    test.each([
      ['binary', (value) => (value > 0 ? 'yes' : 'no'), 'Threshold'],
      ['multiclass', (value) => ['low', 'mid', 'high'][(value > -1) + (value > 1)], 'Calibration'],
      ['regression', (value) => value, 'Predicted against actual'],
    ])('%s: opens offline, fits a phone and keeps markup as text', async (_, targetOf, caption) => {
      const { page, comparison, problems } = await open(generate(targetOf));
      expect(problems).toEqual([]);
      expect(await page.textContent('.headline')).toContain(comparison.results[0].model);
      expect(await page.locator('figcaption').allTextContents()).toContain(caption);
      expect(await page.locator('td').allTextContents()).toContain(MARKUP);
      expect(await page.locator('img').count()).toBe(0);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    });

    test("a model's first screen, its evaluation and its drift open, and keep markup as text", async () => {
      const rows = generate((value) => (value > 0 ? MARKUP : 'no'));
      const options = { models: ['lda'], positive: MARKUP, out: scratch('m.foldrace') };
      const { page, comparison: training, problems } = await open(rows, options, train);
      const accuracy = Number((100 * training.holdout.metrics.accuracy).toFixed(1));
      expect(await page.textContent('.verdict')).toMatch(`saved as m.foldrace`);
      expect(await page.textContent('.verdict')).toMatch(
        `It is right for ${accuracy}% of the rows (95%`,
      );
      expect(await page.locator('figcaption').allTextContents()).toEqual(
        expect.arrayContaining([
          'Right answers',
          'Confusion matrix',
          'Gains',
          'Lift',
          'Coverage of sets',
        ]),
      );
      const report = scratch('report.html');
      const moved = rows.map((row) => ({ ...row, [MARKUP]: row[MARKUP] + 1 }));
      for (const [write, expected] of [
        [() => training.model.evaluate(rows, { by: 'y', report }), 'At training'],
        [() => training.model.drift(moved, { report }), `${MARKUP}: higher values`],
      ]) {
        await write();
        await page.reload();
        expect(await page.textContent('main')).toContain(expected);
        expect(await page.locator('img').count()).toBe(0);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
      }
      expect(problems).toEqual([]);
    });

    test('the headline names the final model, and the page says what the scores describe', async () => {
      // The rule turns round in the latest fifth, which shuffled rows hide.
      const rows = mixedRows('regression', 600).map(({ a }, day) => ({
        day: new Date(Date.UTC(2020, 0, day + 1)),
        a,
        y: day < 480 ? a : -a,
      }));
      const {
        page,
        comparison: training,
        problems,
      } = await open(rows, { models: ['gradient-boosting'] }, train);
      expect(await page.textContent('.headline')).toContain('The final model is gradient-boosting');
      const verdict = await page.textContent('.verdict');
      expect(verdict).toContain(`On the holdout, r2 is ${training.holdout.metrics.r2.toFixed(4)}`);
      expect(verdict).toContain('fitted again on all 600 rows');
      expect(verdict).toContain(training.latest.score.toFixed(4));
      expect(await page.textContent('main')).toContain('This is the final model, on holdout rows');
      expect(problems).toEqual([]);
    });

    test('the headline names the chosen model where another leads', async () => {
      const models = [{ model: 'random-forest', trees: [40, 41, 42, 43, 44, 45] }];
      const { page, comparison } = await open(mixedRows('binary'), { models, select: 'one-se' });
      expect(comparison.selected).toBeGreaterThan(0);
      const { trees } = comparison.results[comparison.selected].params;
      expect(await page.textContent('.headline')).toContain(`trees\u00a0=\u00a0${trees}`);
    });

    test('the keyboard moves the threshold and sorts the leaderboard', async () => {
      const rows = generate((value) => (value > 0.4 ? 'yes' : 'no'));
      const { page, comparison, problems } = await open(rows);
      const { predictions } = comparison.results[comparison.selected];
      const slider = page.getByRole('slider');
      const seen = new Set();
      for (const key of ['ArrowRight', 'PageUp', 'Home', 'PageUp']) {
        await slider.press(key);
        const threshold = Number(await slider.getAttribute('aria-valuetext'));
        const counts = [0, 0, 0, 0];
        predictions.rows.forEach((row, i) => {
          counts[2 * (rows[row].y === 'yes') + (predictions.values[2 * i + 1] >= threshold)]++;
        });
        expect((await page.locator('.matrix td').allTextContents()).map(Number)).toEqual(counts);
        const recall = counts[3] / (counts[2] + counts[3]);
        expect(await page.textContent('output')).toContain(`Recall ${recall.toFixed(4)}`);
        seen.add(String(counts));
      }
      expect(seen.size).toBeGreaterThan(2);

      await page.getByRole('button', { name: '#' }).press('Enter');
      expect(await page.textContent('[aria-sort=descending]')).toBe('#');
      expect(await page.locator('td').first().textContent()).toBe(
        String(comparison.results.length),
      );
      expect(problems).toEqual([]);
    });

    const figure = (page, caption) => page.locator('figure', { hasText: caption }).first();
    const cellsOf = (page, name) =>
      page
        .getByRole('region', { name })
        .locator('tbody tr')
        .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));
    const dotsOf = (locator) =>
      locator.locator('circle').evaluateAll((dots) =>
        dots.map((dot) => {
          const { x, y } = dot.getBoundingClientRect();
          return { x, y, fill: dot.getAttribute('fill') };
        }),
      );

    test('contributions rank the columns, and follow their values', async () => {
      const { normal } = generator(1);
      const rows = range(0, 500).map((i) => {
        const [weak, strong, kind] = [normal(), normal(), i % 3 ? 'down' : 'up'];
        const y = 0.1 * weak + 5 * strong + (kind === 'up' ? 2 : 0);
        return { weak: i % 7 ? weak : null, kind, strong, y };
      });
      const { page, problems } = await open(rows, { models: ['linear'] });
      const names = await page.locator('.summary .words').allTextContents();
      expect(names.map((text) => text.match(/^[a-z]+/)[0])).toEqual(['strong', 'kind', 'weak']);
      expect(await page.textContent('main')).toContain('the predicted y, in its own units');

      const summary = await dotsOf(page.locator('.summary .strip').first());
      const heat = summary.sort((a, b) => a.x - b.x).map(({ fill }) => Number(fill.match(/\d+/)));
      expect([heat.length, heat[0], heat.at(-1)]).toEqual([100, 0, 100]);

      const effect = (await dotsOf(figure(page, 'Effect of strong'))).sort((a, b) => a.x - b.x);
      expect(effect[0].y - effect.at(-1).y).toBeGreaterThan(100);
      const categories = figure(page, 'Effect of kind').locator('.words');
      expect(await categories.allTextContents()).toEqual(['up', 'down']);
      expect(await figure(page, 'Effect of weak').textContent()).toContain('missing');
      expect(await dotsOf(figure(page, 'Effect of weak'))).toHaveLength(100);
      expect(problems).toEqual([]);
    });

    test('hostile names, categories and classes stay text, and no cell is cut', async () => {
      const long = `${MARKUP}${'w'.repeat(150)}`;
      const rows = mixedRows('multiclass').map(({ a, b, colour, y }) => ({
        [long]: a,
        constructor: b,
        [MARKUP]: colour && `<img src=${colour}>`,
        y: `<img src=${y}>`,
      }));
      const { page, problems } = await open(rows, { models: ['logistic', 'lda'], ensemble: true });
      const captions = await page.locator('figcaption').allTextContents();
      for (const name of [long, 'constructor', MARKUP])
        expect(captions).toContain(`Effect of ${name}`);
      expect(await page.locator('.summary').textContent()).toMatch(
        /<img src=(red|green|blue|grey)>/,
      );

      const calibration = await dotsOf(figure(page, 'Calibration'));
      for (const name of ['Curves of the class', 'Contributions to the class'])
        await page.getByLabel(name).selectOption('<img src=middle>');
      expect(await dotsOf(figure(page, 'Calibration'))).not.toEqual(calibration);
      expect(await page.textContent('main')).toContain('of “<img src=middle>”');
      expect(await page.locator('img').count()).toBe(0);
      for (const width of [375, 760, 1200]) {
        await page.setViewportSize({ width, height: 700 });
        const cut = await page
          .locator('html, .records, .strips')
          .evaluateAll((all) => all.filter((box) => box.scrollWidth > box.clientWidth).length);
        expect(cut).toBe(0);
      }
      expect(problems).toEqual([]);
    });

    test('treatments are listed, dates are drawn, and free text stays out of the file', async () => {
      const rows = richRows('regression');
      const { page, problems } = await open(rows, { models: ['linear'] });
      expect(await cellsOf(page, 'Treatments')).toEqual(
        expect.arrayContaining([
          ['when', 'number', expect.stringContaining('calendar parts')],
          ['note', 'free text', 'n-grams'],
          ['id', 'left out', ''],
        ]),
      );
      expect(await page.locator('.summary').textContent()).toContain('free text');
      expect(await figure(page, 'Effect of when').textContent()).toContain('2021');
      const file = await page.content();
      expect(rows.filter(({ note }) => file.includes(note))).toEqual([]);
      expect(problems).toEqual([]);
    });

    test("an ensemble's members are listed with their shares", async () => {
      const members = [
        { spec: 'lda', weight: 1 },
        { spec: { model: 'decision-tree', maxDepth: 3 }, weight: 3 },
      ];
      const { page } = await open(mixedRows('binary'), {
        models: [{ model: 'ensemble', members }],
      });
      expect(await cellsOf(page, 'Members')).toEqual([
        ['decision-treemaxDepth=3', '75%', ''],
        ['lda', '25%', ''],
      ]);
    });

    test('a baseline does not squeeze the dots of the others, and models are named in place', async () => {
      const { page } = await open(mixedRows('binary'), { models: ['logistic', 'lda', 'baseline'] });
      const board = page.getByRole('region', { name: 'Leaderboard' });
      const places = (await dotsOf(board)).map(({ x }) => x);
      expect(Math.max(...places) - Math.min(...places)).toBeGreaterThan(250);
      expect((await cellsOf(page, 'Leaderboard')).map((cells) => cells.at(-1))).toEqual([
        '',
        '',
        '◀',
      ]);
      const timing = figure(page, 'Score against time');
      expect(await timing.locator('text').allTextContents()).toEqual(
        expect.arrayContaining(['logistic', 'lda']),
      );
      expect(await timing.locator('.note').textContent()).toContain('baseline');
    });

    test('a long table unfolds, and a wide one keeps the page small', async () => {
      const { normal } = generator(1);
      const columns = range(0, 400).map((at) => [`c${at}`, new Float64Array(200).map(normal)]);
      const table = {
        ...Object.fromEntries(columns),
        y: columns[399][1].map((value) => 2 * value),
      };
      const { page } = await open(table, { models: [{ model: 'gradient-boosting', trees: 5 }] });
      expect(await page.locator('.summary .words').first().textContent()).toMatch(/^c399/);
      expect((await page.textContent('#content')).length).toBeLessThan(200_000);
      const treatments = page.getByRole('region', { name: 'Treatments' });
      expect(await treatments.locator('tbody tr:visible').count()).toBe(30);
      await treatments.getByRole('button').press('Enter');
      expect(await treatments.locator('tbody tr:visible').count()).toBe(200);
    });

    test('rare categories are pooled, in the colour that their key gives', async () => {
      const rows = range(0, 500).map((i) => {
        const kind = i % 2 ? 'common' : `rare${i % 400}`;
        return { kind, y: (i % 2) + Math.sin(i) / 9 };
      });
      const { page } = await open(rows, { models: ['linear'] });
      const keys = await page
        .locator('.key span')
        .evaluateAll((all) => all.map(({ style }) => style.color));
      const dots = await dotsOf(page.locator('.summary'));
      expect(new Set(dots.map(({ fill }) => fill))).toEqual(new Set(keys));
      expect(await figure(page, 'Effect of kind').locator('.words').allTextContents()).toEqual([
        'common',
        'others',
      ]);
    });

    test('a model that ignores every column says so', async () => {
      const { page, problems } = await open(mixedRows('binary'), { models: ['baseline'] });
      expect(await page.textContent('main')).toContain('No column moves this prediction.');
      expect(problems).toEqual([]);
    });
  },
);

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { loadModel } from '../../src';
import { withPage } from '../support/browser';
import { ROOT } from '../support/files';

export function testExample({ scratch }) {
  test('the example page goes from a dropped file to a model, by keyboard on a phone', {
    timeout: 300_000,
  }, () => {
    const folder = scratch('example');
    cpSync(join(ROOT, 'examples', 'browser'), folder, {
      recursive: true,
      filter: (path) => !path.endsWith('.json'),
    });
    buildSync({
      entryPoints: [join(folder, 'main.ts')],
      bundle: true,
      format: 'esm',
      outdir: folder,
    });
    const lines = readFileSync(join(ROOT, 'samples', 'customers.csv'), 'utf8').split('\n');

    return withPage(folder, async ({ page, problems, requests }) => {
      const drop = (name, text) =>
        page.evaluate(
          (file) => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([file.text], file.name));
            document.dispatchEvent(new DragEvent('drop', { dataTransfer }));
          },
          { name, text },
        );
      await drop('bad.csv', 'a,b\n1,2\n3,"4\n');
      await page
        .getByRole('alert')
        .getByText(/bad\.csv, line 3/)
        .waitFor();

      await drop('customers.csv', lines.slice(0, 201).join('\n'));
      await page.getByText('customers.csv has 200 rows').waitFor();
      await page.keyboard.type('churned');
      await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await page.getByRole('cell', { name: 'logistic' }).waitFor();
      await page.keyboard.press('Enter');
      await page.getByText('Stopped.').waitFor();
      await page.keyboard.press('Enter');
      await page.getByText('Done.').waitFor();
      await page.frameLocator('#report').getByRole('heading', { name: 'Leaderboard' }).waitFor();

      const [download] = await Promise.all([
        page.waitForEvent('download'),
        page.keyboard.press('Enter'),
      ]);
      expect((await loadModel(await download.path())).classes).toEqual(['no', 'yes']);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
      expect(requests).toEqual(['/', '/main.js']);
      expect(problems).toEqual([]);
    });
  });
}

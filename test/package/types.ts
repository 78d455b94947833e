import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runTsc } from '../support/files';

const PROGRAM = `import { loadModel, train } from 'foldrace';
import * as runtime from 'foldrace/runtime';
import * as wasm from 'foldrace/wasm';
import type * as Churn from './churn.mjs';
import type * as Sales from './sales.mjs';

const sales = await loadModel<Sales.Prediction, Sales.Row>('sales.foldrace');
const units: number = sales.predictRow({ day: '2025-01-01', price: 9 }).prediction;
// @ts-expect-error
sales.predictRow({ day: '2025-01-01', prize: 9 });
await sales.predict({ day: [new Date()], price: new Float64Array(1) });
// @ts-expect-error
await sales.predict([{ day: null, price: 'nine' }]);
const { metrics } = await sales.evaluate('sales.csv');
// @ts-expect-error
metrics.auc;
const own = { name: 'own', higherIsBetter: true, score: () => units + metrics.rmse } as const;
(await sales.evaluate('sales.csv', { metric: own })).metrics.own;
// @ts-expect-error
(await train('sales.csv', { target: 'units', task: 'regression' })).holdout?.metrics.auc;

const churn = await runtime.loadModel<Churn.Prediction, Churn.Row>(new ArrayBuffer(0));
const label: 'no' | 'yes' = churn.predictRow({ contract: 'weekly', calls: null }).prediction;
// @ts-expect-error
churn.evaluate;
(await (await wasm.loadModel<Churn.Prediction>(label)).evaluate([])).metrics.auc;
(await loadModel<{ a: number }>('both.foldrace')).models.a.predictRow({}).prediction.toFixed();
`;

export function testTypes({ scratch, shell }) {
  test('with the output of `foldrace types`, a misspelt column or a wrong metric does not compile', () => {
    for (const [name, table, flags] of [
      ['sales', 'sales', '--target units --features day,price --model linear'],
      ['churn', 'customers', '--target churned --features contract,calls --model logistic'],
    ]) {
      shell(
        `npx --no foldrace train node_modules/foldrace/samples/${table}.csv ${flags} --out typed.foldrace`,
      );
      shell(`npx --no foldrace types typed.foldrace > ${name}.mts`);
    }
    writeFileSync(scratch('typed.mts'), PROGRAM);
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'node16',
      target: 'es2022',
      types: ['node'],
      skipLibCheck: true,
    };
    writeFileSync(scratch('typed.json'), JSON.stringify({ compilerOptions, files: ['typed.mts'] }));
    expect(runTsc(['-p', scratch('typed.json')])).toMatchObject({ stdout: '', status: 0 });
  });
}

// A user's project: an empty folder outside the checkout.
import { execSync } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DATA, dataFile, ROOT, runTsc, scratchFolder, writeRows } from '../support/files';
import { mixedRows } from '../support/tables';

export function emptyProject() {
  const scratch = scratchFolder();
  writeFileSync(scratch('package.json'), '{ "private": true }');
  const shell = (command, cwd = scratch('')) =>
    execSync(command, { cwd, encoding: 'utf8', stdio: 'pipe' });
  const pack = () => {
    shell(`npm pack --pack-destination "${scratch('')}"`, ROOT);
    return scratch(readdirSync(scratch('')).find((name) => name.endsWith('.tgz')));
  };
  return { scratch, shell, pack };
}

/** What must work once the package is installed, however it got there. */
export function testUses({ scratch, shell }) {
  const table = DATA ? dataFile('bank.csv') : writeRows(scratch('rows.csv'), mixedRows('binary'));

  test('the command runs, and writes a report', () => {
    expect(shell(`npx --no foldrace compare "${table}" --target y --report page.html`)).toMatch(
      /baseline +0\.5000/,
    );
    expect(statSync(scratch('page.html')).size).toBeGreaterThan(0);
  });

  test('it trains a model, and predicts with it', () => {
    const sample = (name) => `node_modules/foldrace/samples/${name}.csv`;
    shell(`npx --no foldrace train ${sample('customers')} --target churned --out saved.foldrace`);
    expect(shell(`npx --no foldrace predict saved.foldrace ${sample('new-customers')}`)).toMatch(
      /^prediction,probability_no,probability_yes\n(no,0\.\d+,0\.\d+\n){3}$/,
    );
  });

  test.each(['mts', 'cts'])('a strict TypeScript program compiles and runs as .%s', (extension) => {
    writeFileSync(
      scratch(`main.${extension}`),
      `import { type Comparison, compare, readTable } from 'foldrace';
     readTable(${JSON.stringify(table)})
       .then((data) => compare(data, { target: 'y', models: [{ model: 'logistic', C: [0.1, 1] }] }))
       .then(({ results }: Comparison) => console.log(results.length));`,
    );
    const compilerOptions = {
      strict: true,
      module: 'node16',
      target: 'es2022',
      types: ['node'],
      skipLibCheck: true,
    };
    writeFileSync(
      scratch('tsconfig.json'),
      JSON.stringify({ compilerOptions, files: [`main.${extension}`] }),
    );
    expect(runTsc(['-p', scratch('')])).toMatchObject({ stdout: '', status: 0 });
    expect(shell(`node main.${extension.replace('t', 'j')}`)).toBe('2\n');
  });
}

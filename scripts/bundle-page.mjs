// Bundles the report's page. The licences of the libraries in it go into the script, and so into every report.
import { mkdirSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { licenceComment } from './licences.mjs';

const bundle = (name) =>
  build({
    entryPoints: [`src/report/page/${name}`],
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    target: 'es2022',
  });

const [code, style] = await Promise.all(['main.ts', 'style.css'].map(bundle));
const script = code.outputFiles[0].text + licenceComment(code.metafile);
mkdirSync('dist/report', { recursive: true });
writeFileSync(
  'dist/report/page.json',
  JSON.stringify({ script, style: style.outputFiles[0].text }),
);

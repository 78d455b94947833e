import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeAtomically } from '../../core/files/atomic';
import { ioError } from '../../core/files/io-error';
import type { ReportContent } from './content';

/** The same place whether this runs from src/ or from dist/. */
const BUNDLE = join(__dirname, '..', '..', '..', 'dist', 'report', 'page');

const readBundled = (name: string): Promise<string> =>
  readFile(join(BUNDLE, name), 'utf8').catch((error) => {
    throw ioError('read', join(BUNDLE, name), error);
  });

/** Writes one page that holds its data, code and styles, and may load nothing else. */
export async function writeReport(content: ReportContent, path: string): Promise<void> {
  const [script, style] = await Promise.all(['main.js', 'style.css'].map(readBundled));
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; script-src 'sha256-${hash}'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
  // Without a "<", no text can close the element or open a comment.
  const data = JSON.stringify(content).replaceAll('<', '\\u003c');
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>foldrace report</title>
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="content">${data}</script>
<script>${script}</script>
</body>
</html>
`;
  await writeAtomically(path, page);
}

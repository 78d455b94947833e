import { writeAtomically } from '../../core/files/atomic';
import type { ReportDestination } from '../../core/options';
import { sha256 } from '../../core/platform/host';
import type { ReportContent } from './content';

/** Writes one page that holds its data, code and styles, and may load nothing else. */
export async function writeReport(
  content: ReportContent,
  destination: ReportDestination,
): Promise<void> {
  // The same place whether this runs from src/ or from dist/.
  const { script, style }: Record<string, string> = require('../../../dist/report/page.json');
  const hash = Buffer.from(sha256().update(script).digest()).toString('base64');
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
  await (typeof destination === 'string' ? writeAtomically(destination, page) : destination(page));
}

import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';

export const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);

const TYPES = { '.html': 'text/html', '.js': 'text/javascript' };

/** Serves a folder on this machine, and lends its index.html, opened at a phone's width, to `use`. */
export async function withPage(folder, use, headers = {}) {
  const server = createServer(({ url }, response) => {
    const path = join(folder, url === '/' ? 'index.html' : url);
    if (!existsSync(path)) return response.writeHead(204).end();
    response.writeHead(200, { 'content-type': TYPES[extname(path)] ?? 'text/plain', ...headers });
    response.end(readFileSync(path));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const browser = await chromium.launch({ executablePath });
  try {
    const page = await browser.newPage({ viewport: { width: 375, height: 700 } });
    page.setDefaultTimeout(200_000);
    const [problems, requests] = [[], []];
    page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on(
      'request',
      (request) => /^http/.test(request.url()) && requests.push(new URL(request.url()).pathname),
    );
    await page.goto(`http://127.0.0.1:${server.address().port}/`);
    return await use({ page, problems, requests });
  } finally {
    await browser.close();
    server.close();
  }
}

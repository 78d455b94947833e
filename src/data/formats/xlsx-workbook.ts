// Opens a workbook's archive: its list of sheets, and what they share.
import { posix } from 'node:path';
import { unzipSync } from 'fflate';
import { FoldraceError } from '../../core/errors';
import type { Pacer } from '../pace';
import { builtInLook, type Look, lookOf } from './xlsx-cells';
import { readSheet, type Shared, type Sheet, tooLarge } from './xlsx-sheet';
import { type Attributes, decodeEntities, isTrue, RichText, walkXml } from './xlsx-xml';

const MAX_UNPACKED_BYTES = 500 << 20;

export interface Tab {
  name: string;
  isHidden: boolean;
  read(maxBytes?: number): Promise<Sheet>;
}

/** No entry is unpacked beyond the size that it declares, so the declared sizes bound the memory. */
function checkArchive(zip: Uint8Array, name: string): void {
  let total = 0;
  unzipSync(zip, {
    filter(entry) {
      if (isXml(entry.name)) total += entry.originalSize;
      return false;
    },
  });
  if (total > MAX_UNPACKED_BYTES) {
    throw tooLarge(name, `unpacks to over ${MAX_UNPACKED_BYTES >> 20} MiB`);
  }
}

function isXml(path: string): boolean {
  return /\.(xml|rels)$/i.test(path);
}

function unpack(zip: Uint8Array, path: string): Uint8Array | undefined {
  const filter = ({ name }: { name: string }): boolean =>
    isXml(name) && name.toLowerCase() === path.toLowerCase();
  return Object.values(unzipSync(zip, { filter }))[0];
}

async function readStrings(xml: Uint8Array, pacer: Pacer): Promise<string[]> {
  const strings: string[] = [];
  const string = new RichText();
  const close = (tag: string, text: string): void => {
    if (tag === 'si') strings.push(string.take());
    else string.close(tag, text);
  };
  await walkXml(xml, { open: (tag) => string.open(tag), close }, pacer);
  return strings;
}

async function readLooks(xml: Uint8Array, pacer: Pacer): Promise<Look[]> {
  const defined = new Map<number, Look>();
  const ids: number[] = [];
  let list = '';
  const open = (tag: string, read: () => Attributes): void => {
    if (['numFmts', 'cellXfs', 'cellStyleXfs', 'dxfs'].includes(tag)) list = tag;
    else if (tag === 'xf' && list === 'cellXfs') ids.push(Number(read().numFmtId ?? 0));
    else if (tag === 'numFmt' && list === 'numFmts') {
      const { numFmtId, formatCode } = read();
      defined.set(Number(numFmtId), lookOf(decodeEntities(formatCode)));
    }
  };
  await walkXml(xml, { open }, pacer);
  return ids.map((id) => defined.get(id) ?? builtInLook(id));
}

/** The path of the package's main part, which its own relationships name. */
async function findWorkbook(zip: Uint8Array, pacer: Pacer): Promise<string | undefined> {
  const xml = unpack(zip, '_rels/.rels');
  const links: Attributes[] = [];
  if (xml) await walkXml(xml, { open: (_, read) => links.push(read()) }, pacer);
  const main = links.find(({ Type }) => Type?.endsWith('/officeDocument'));
  return main && posix.resolve('/', decodeEntities(main.Target)).slice(1);
}

function notAWorkbook(name: string): FoldraceError {
  return new FoldraceError(
    'PARSE_ERROR',
    `${name} is a zip archive, but no xlsx workbook. Unpack it, or save the sheet as .xlsx or CSV.`,
  );
}

export async function openWorkbook(zip: Uint8Array, name: string, pacer: Pacer): Promise<Tab[]> {
  checkArchive(zip, name);
  const part = (path: string): Uint8Array => {
    const xml = unpack(zip, path);
    if (!xml) throw new Error(`it lacks ${path}`);
    return xml;
  };
  const elements: [string, Attributes][] = [];
  const collect = (path: string): Promise<void> =>
    walkXml(part(path), { open: (tag, read) => elements.push([tag, read()]) }, pacer);
  const workbook = await findWorkbook(zip, pacer);
  if (!workbook || !isXml(workbook)) throw notAWorkbook(name);
  await collect(workbook);
  if (elements[0]?.[0] !== 'workbook') throw notAWorkbook(name);
  const { dir, base } = posix.parse(workbook);
  await collect(posix.join(dir, '_rels', `${base}.rels`));
  const all = (wanted: string): Attributes[] =>
    elements.filter(([tag]) => tag === wanted).map(([, attributes]) => attributes);
  const links = all('Relationship');
  const pathOf = ({ Target }: Attributes): string =>
    posix.resolve('/', dir, decodeEntities(Target)).slice(1);
  const linked = (kind: string): Uint8Array | undefined => {
    const link = links.find(({ Type }) => Type?.endsWith(`/${kind}`));
    return unpack(zip, link ? pathOf(link) : posix.join(dir, `${kind}.xml`));
  };
  const [strings, styles] = [linked('sharedStrings'), linked('styles')];
  const shared: Shared = {
    name,
    strings: strings ? await readStrings(strings, pacer) : [],
    looks: styles ? await readLooks(styles, pacer) : [],
    is1904: all('workbookPr').some(({ date1904 }) => isTrue(date1904)),
    isUncalculated: all('calcPr').some(({ fullCalcOnLoad }) => isTrue(fullCalcOnLoad)),
  };
  return all('sheet').map((sheet) => ({
    name: decodeEntities(sheet.name),
    isHidden: sheet.state === 'hidden' || sheet.state === 'veryHidden',
    read(maxBytes) {
      const id = Object.entries(sheet).find(([key]) => key.endsWith(':id'))?.[1];
      const link = links.find(({ Id }) => Id === id);
      if (!link) throw new Error(`it lacks the sheet ${sheet.name}`);
      return readSheet(part(pathOf(link)), shared, pacer, maxBytes);
    },
  }));
}

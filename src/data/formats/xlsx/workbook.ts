// Opens a workbook's archive: its list of sheets, and what they share.
import { posix } from 'node:path';
import type { Entry, ZipFile } from 'yauzl';
import { FoldraceError } from '../../../core/errors';
import { builtInLook, type Look, lookOf } from './cells';
import { readSheet, type Shared, type Sheet, tooLarge } from './sheet';
import { type Attributes, isTrue, plainText, type Visitor, walkXml } from './xml';

const MAX_UNPACKED_BYTES = 500 << 20;

export interface Tab {
  name: string;
  isHidden: boolean;
  /** With `maxBytes`, only the rows that begin the sheet. */
  read(maxBytes?: number): Promise<Sheet>;
}

/** The archive's XML, by its path in lower case. */
async function xmlParts(zip: ZipFile, name: string): Promise<Map<string, Entry>> {
  const parts = new Map<string, Entry>();
  // No entry is unpacked beyond the size that it declares, so the declared sizes bound the memory.
  let total = 0;
  for await (const entry of zip.eachEntry()) {
    if (!/\.(xml|rels)$/i.test(entry.fileName)) continue;
    parts.set(`/${entry.fileName.toLowerCase()}`, entry);
    total += entry.uncompressedSize;
  }
  if (total <= MAX_UNPACKED_BYTES) return parts;
  throw tooLarge(name, `unpacks to over ${MAX_UNPACKED_BYTES >> 20} MiB`);
}

/** An element's attributes, with its tag and its parent's. */
type Element = Attributes & { tag: string; parent?: string };

function looksOf(styles: Element[]): Look[] {
  const within = (list: string): Element[] => styles.filter(({ parent }) => parent === list);
  const defined = new Map(
    within('numFmts').map(({ numFmtId, formatCode = '' }) => [numFmtId, lookOf(formatCode)]),
  );
  return within('cellXfs').map(
    ({ numFmtId = '0' }) => defined.get(numFmtId) ?? builtInLook(+numFmtId),
  );
}

export async function openWorkbook(
  zip: ZipFile,
  name: string,
  signal?: AbortSignal,
): Promise<Tab[]> {
  const parts = await xmlParts(zip, name);
  const has = (path: string): boolean => parts.has(path.toLowerCase());

  async function walk(path: string, visitor: Visitor, maxBytes?: number): Promise<void> {
    const entry = parts.get(path.toLowerCase());
    if (!entry) throw new Error(`it lacks ${path.slice(1)}`);
    await walkXml(await zip.openReadStreamPromise(entry), visitor, signal, maxBytes);
  }

  /** None where the part is absent. */
  async function elementsOf(path: string): Promise<Element[]> {
    const [elements, parents]: [Element[], string[]] = [[], []];
    const open = (tag: string, attributes: Attributes): void => {
      elements.push({ ...attributes, tag, parent: parents.at(-1) });
      parents.push(tag);
    };
    if (has(path)) await walk(path, { open, close: () => parents.pop() });
    return elements;
  }

  /** Finds the parts that a part's relationships name, by their kind or their identifier. */
  async function linksOf(path: string): Promise<(key: string) => string | undefined> {
    const { dir, base } = posix.parse(path);
    const links = await elementsOf(posix.join(dir, '_rels', `${base}.rels`));
    return (key) => {
      const target = links.find(({ Id, Type }) => Id === key || Type?.endsWith(`/${key}`))?.Target;
      return target && posix.resolve(dir, target);
    };
  }

  const main = (await linksOf('/'))('officeDocument') ?? '';
  const book = await elementsOf(main);
  if (book[0]?.tag !== 'workbook') {
    const message = `${name} is a zip archive, but no xlsx workbook. Unpack it, or save the sheet as .xlsx or CSV.`;
    throw new FoldraceError('PARSE_ERROR', message);
  }
  const linked = await linksOf(main);
  const pathOf = (kind: string): string => linked(kind) ?? posix.resolve(main, `../${kind}.xml`);
  const strings: string[] = [];
  const close = (tag: string, text: string) => tag === 'si' && strings.push(plainText(text));
  if (has(pathOf('sharedStrings'))) await walk(pathOf('sharedStrings'), { close });
  const shared: Shared = {
    name,
    strings,
    looks: looksOf(await elementsOf(pathOf('styles'))),
    is1904: book.some(({ date1904 }) => isTrue(date1904)),
    isUncalculated: book.some(({ fullCalcOnLoad }) => isTrue(fullCalcOnLoad)),
  };
  return book
    .filter(({ tag }) => tag === 'sheet')
    .map(({ name = '', state, ...rest }) => ({
      name,
      isHidden: state === 'hidden' || state === 'veryHidden',
      read(maxBytes) {
        const path = linked(Object.entries(rest).find(([key]) => key.endsWith(':id'))?.[1] ?? '');
        if (!path) throw new Error(`it lacks the sheet ${name}`);
        return readSheet((visitor) => walk(path, visitor, maxBytes), shared);
      },
    }));
}

// Chooses the sheet to read.
import { FoldraceError, type Warning } from '../../../core/errors';
import { show, showList } from '../../../core/text/show';
import { filledCount, isValue } from './layout';
import type { Sheet } from './sheet';
import type { Tab } from './workbook';

const PEEK_BYTES = 256 << 10;
const MAX_ROWS_OF_NOTES = 40;
const NOTES =
  /^(notes?|read ?me|cover|about|info(rmation)?|instructions|contents|metadata|legend)$/i;

export interface Choice {
  tab: Tab;
  sheet: Sheet;
  warnings: Warning[];
}

function holdsTable({ name }: Tab, { rows }: Sheet): boolean {
  const filled = rows.filter((row) => row.length > 0);
  if (filled.length > MAX_ROWS_OF_NOTES) return true;
  if (NOTES.test(name)) return false;
  const wide = filled.filter((row) => filledCount(row) > 1);
  if (wide.length === 0)
    return filled.filter((row) => row.some(isValue)).length * 2 > filled.length;
  // The likes of "Author:" beside a name.
  const areLabelled = wide.every((row) => String(row.find(Boolean)).endsWith(':'));
  return wide.length > 1 && !areLabelled;
}

async function withTables(tabs: Tab[]): Promise<Tab[]> {
  const found: Tab[] = [];
  for (const tab of tabs) if (holdsTable(tab, await tab.read(PEEK_BYTES))) found.push(tab);
  return found;
}

const listed = (tabs: Tab[]): string => showList(tabs.map(({ name }) => name));

export async function chooseSheet(
  tabs: Tab[],
  name: string,
  wanted?: string | number,
): Promise<Choice> {
  if (wanted !== undefined) {
    const tab =
      typeof wanted === 'number' ? tabs[wanted - 1] : tabs.find((tab) => tab.name === wanted);
    if (tab) return { tab, sheet: await tab.read(), warnings: [] };
    const message = `${name} has no sheet ${show(wanted)}. The sheets are ${listed(tabs)}.`;
    throw new FoldraceError('INVALID_OPTION', message);
  }
  const [first = tabs[0], ...later] = tabs.filter(({ isHidden }) => !isHidden);
  if (!first) throw new Error('it has no sheet');
  const sheet = await first.read();
  const others = await withTables(later);
  if (holdsTable(first, sheet)) {
    const message = `${name}: read the sheet ${show(first.name)}, and not ${listed(others)}. The \`sheet\` option chooses another.`;
    const warnings = others.length > 0 ? [{ code: 'SHEET_CHOSEN', message }] : [];
    return { tab: first, sheet, warnings };
  }
  if (others.length === 1) return { tab: others[0], sheet: await others[0].read(), warnings: [] };
  const hidden = tabs.filter((tab) => tab.isHidden && tab !== first);
  const candidates = others.length > 0 ? others : await withTables(hidden);
  if (candidates.length === 0) return { tab: first, sheet, warnings: [] };
  throw new FoldraceError(
    'PARSE_ERROR',
    `${name}: the sheet ${show(first.name)} holds no table. Set the \`sheet\` option to one ` +
      `that does: ${listed(candidates)}${others.length > 0 ? '' : ' (hidden)'}.`,
  );
}

import { formatQuantity } from '../format';
import type { Section } from '../html/content';
import { bar, type Child, element, panel, percent, records, row, words } from './dom';

export function ensemble({ ensemble: shown, comparison }: Section): Child {
  if (!shown) return undefined;
  const { place, members, temperature } = shown;
  const rows = members.map(({ model, settings, share }) =>
    row([
      words(model, element('div.note', settings)),
      percent(share),
      bar(share, 0, members[0].share),
    ]),
  );
  const change = temperature > 1 ? 'softens' : 'sharpens';
  return panel(
    'The ensemble',
    element(
      'p.note',
      `A weighted average of these models. It ranks #${place + 1}, and is ${place === comparison.selected ? '' : 'not '}the model chosen.`,
      temperature !== 1 &&
        ` A temperature of ${formatQuantity(temperature, 3)} ${change} its probabilities.`,
    ),
    records('Members', ['Member', 'Weight', 'Relative size'], rows),
  );
}

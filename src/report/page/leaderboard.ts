import { formatSeconds } from '../format';
import type { Section } from '../html/content';
import { element, panel, records, row, words } from './dom';
import { nameOf, score, scoreLike, scoreRange, tunedText } from './results';
import { isWithin, strip } from './strip';

export function leaderboard({ comparison, candidates }: Section): HTMLElement {
  const { results, metric, selected } = comparison;
  const scores = results.map(({ metrics }) => metrics[metric].folds.filter(Number.isFinite));
  const range = scoreRange(scores);
  const entries = results.map((result, index) => {
    const { mean, std, folds } = result.metrics[metric];
    const name = nameOf(result, results);
    const dots = strip(
      scores[index].map((value) => ({ value })),
      range,
      { label: folds.map(score).join(', '), radius: 4 },
    );
    const remark = result.status === 'ok' ? result.tied && 'tied' : result.status;
    const model = words(
      result.model,
      index === selected && result.status === 'ok' && element('span.remark', 'chosen'),
      remark && element('span.remark', remark),
      element('div.note', tunedText(result, results)),
      result.error && element('div.note', result.error),
    );
    const time = formatSeconds(result.seconds);
    return {
      keys: [index, name, mean, std, result.seconds],
      node: row([String(index + 1), model, score(mean), scoreLike(std, mean), time, dots]),
    };
  });
  const buttons = ['#', 'Model', metric, 'Std', 'Time'].map((text) => element('button', text));
  const nodes = () => entries.map(({ node }) => node);
  const board = records('Leaderboard', [...buttons, 'Each fold'], nodes());
  board.classList.add('ranked');
  const heads = board.querySelectorAll('th');
  heads[0].ariaSort = 'ascending';
  buttons.forEach((button, column) => {
    button.onclick = () => {
      const sign = heads[column].ariaSort === 'ascending' ? -1 : 1;
      for (const head of heads) head.ariaSort = null;
      heads[column].ariaSort = sign > 0 ? 'ascending' : 'descending';
      entries.sort(({ keys: { [column]: a } }, { keys: { [column]: b } }) =>
        a === null || b === null
          ? Number(a === null) - Number(b === null)
          : sign * (Number(a > b) - Number(a < b)),
      );
      board.querySelector('tbody')?.append(...nodes());
    };
  });
  const notes = [
    scores.flat().length > 0 && `The dots run from ${range.map(score).join(' to ')}. `,
    scores.flat().some((value) => !isWithin(value, range)) &&
      'An arrow stands for folds beyond that. ',
    results.some(({ tied }) => tied) && 'Tied: the folds cannot tell it from the leader. ',
    results.length < candidates && `These are the best ${results.length} of ${candidates}.`,
  ];
  return panel('Leaderboard', board, element('p.note', ...notes));
}

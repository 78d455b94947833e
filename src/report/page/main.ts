import type { ReportContent, Section } from '../html/content';
import { classCurves, confusionMatrix, thresholdSlider } from './classification';
import { contributions } from './contributions';
import { type Child, count, element, panel } from './dom';
import { ensemble } from './ensemble';
import { importance, profiles } from './features';
import { leaderboard } from './leaderboard';
import { regression } from './regression';
import { treatments } from './treatments';
import { tuning } from './tuning';
import { verdict } from './verdict';

function predictions({ diagnosis, comparison: { classes, positive } }: Section): Child {
  if (!diagnosis) return undefined;
  const { source, rows, curves, sweep, confusion } = diagnosis;
  return panel(
    'How the chosen model predicts',
    element(
      'p.note',
      `From ${count(rows)} ${source} predictions: each row was predicted by a fit that had not seen it.`,
      !sweep &&
        curves &&
        curves.length !== classes?.length &&
        ` The ${curves.length} commonest classes can be chosen.`,
    ),
    curves?.[0] && classCurves(curves),
    sweep
      ? thresholdSlider(sweep, [classes?.find((label) => label !== positive), positive])
      : confusion && confusionMatrix(confusion.classes, confusion.counts),
    regression(diagnosis),
  );
}

function omissions(section: Section): Child {
  const absent = (['contributions', 'importance'] as const).filter((name) => !section[name]);
  if (!section.diagnosis || absent.length === 0) return undefined;
  return element(
    'p.note',
    `This report has no ${absent.join(' or ')}, for lack of time or of suitable rows. A saved model gives them through “foldrace predict --explain” and “foldrace evaluate --importance”.`,
  );
}

const article = (section: Section): HTMLElement =>
  element(
    'article',
    section.title && element('h2.group', section.title),
    verdict(section),
    leaderboard(section),
    ensemble(section),
    tuning(section.comparison),
    predictions(section),
    contributions(section),
    importance(section),
    omissions(section),
    treatments(section),
  );

const content: ReportContent = JSON.parse(document.getElementById('content')?.textContent ?? '');
document.title = `${content.title} · foldrace`;
document.body.append(
  element(
    'main',
    element('p.note', 'foldrace report'),
    element('h1', content.title),
    ...content.notes.map((note) => element('p.note', note)),
    ...content.sections.map(article),
    content.description && profiles(content.description),
    panel(
      'To repeat this run',
      element('p.note', `Use foldrace ${content.version} with these options.`),
      element('pre', content.options),
    ),
  ),
);

import type { ReportContent, Section } from '../html/content';
import { contributions } from './contributions';
import { type Child, element, panel } from './dom';
import { driftArticle } from './drift';
import { ensemble } from './ensemble';
import { evaluationArticle, predictions, scoreTable } from './evaluation';
import { importance, profiles } from './features';
import { forecastArticle } from './forecast';
import { leaderboard } from './leaderboard';
import { treatments } from './treatments';
import { tuning } from './tuning';
import { verdict } from './verdict';

function omissions(section: Section): Child {
  const absent = (['contributions', 'importance'] as const).filter((name) => !section[name]);
  if (!section.diagnosis || absent.length === 0) return undefined;
  return element(
    'p.note',
    `This report has no ${absent.join(' or ')}, for lack of time or of suitable rows. A saved model gives them through “foldrace predict --explain” and “foldrace evaluate --importance”.`,
  );
}

const ofSearch = (section: Section): Child[] => [
  leaderboard(section),
  ensemble(section),
  tuning(section.comparison),
];

const ofModel = (section: Section): Child[] => [
  predictions(section.diagnosis, section.comparison, section.training?.holdout),
  contributions(section),
  importance(section),
  omissions(section),
  section.training?.holdout ? scoreTable(section.training.holdout) : undefined,
];

const article = (section: Section): HTMLElement =>
  element(
    'article',
    section.title && element('h2.group', section.title),
    verdict(section),
    // Whoever trains asks first how the model does. Whoever compares asks first which one leads.
    ...(section.training
      ? [...ofModel(section), ...ofSearch(section)]
      : [...ofSearch(section), ...ofModel(section)]),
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
    content.evaluated && evaluationArticle(content.evaluated),
    content.drift && driftArticle(content.drift),
    content.forecast && forecastArticle(content.forecast),
    content.description && profiles(content.description),
    panel(
      'To repeat this run',
      element('p.note', `Use foldrace ${content.version} with these options.`),
      element('pre', content.options),
    ),
  ),
);

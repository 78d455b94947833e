import { counted, printable, show, showList } from '../core/text/show';
import type { ForecastFindings } from '../forecast/fit';
import { forecastHeading } from './plain-words';
import { textTable } from './text-table';

export function forecastText(findings: ForecastFindings): string {
  const { target, backtests, features, results } = findings;
  const align = 'right' as const;
  const shareOf = ({ model, weight }: ForecastFindings['results'][number]): string =>
    model === 'ensemble' || weight === 0 ? '' : `${Math.round(100 * weight)}%`;
  return [
    `Target ${show(target)}: ${printable(forecastHeading(findings))}`,
    ...(features.length > 0 ? [`Other columns used: ${showList(features)}`] : []),
    '',
    ...textTable([
      { title: 'model', cells: results.map(({ model }) => model) },
      { title: 'MASE', cells: results.map(({ mase }) => mase.toFixed(3)), align },
      { title: 'share', cells: results.map(shareOf), align },
    ]),
    '',
    `MASE is the error in ${counted(backtests, 'backtest')}, and lower is better. The forecast mixes the models in these shares.`,
  ].join('\n');
}

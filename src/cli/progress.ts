import { printable } from '../core/text/show';
import { candidateText } from '../model/specs/candidates';
import { formatScore, formatSeconds } from '../report/format';
import { terminalWidth, wrap } from '../report/width';
import type { Progress } from '../search/options';
import { paint } from './colour';

const BAR_WIDTH = 12;
const REDRAW_MILLISECONDS = 100;

function progressLine({ done, total, seconds, leader }: Progress, width: number): string {
  const filled = Math.round((BAR_WIDTH * done) / total);
  const pieces = [`${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${done}/${total} fits`];
  if (done > 0 && done < total)
    pieces.push(`${formatSeconds((seconds * (total - done)) / done)} left`);
  if (leader)
    pieces.push(`best ${leader.metric} ${formatScore(leader.score)} ${candidateText(leader)}`);
  const [line] = wrap(printable(pieces.join(' · ')), width - 1);
  return line.replace(/^█+/, (bar) => paint(process.stderr, 'cyan', bar));
}

/** Runs `work` with a progress bar on standard error, if that is a terminal. */
export async function withProgress<Result>(
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  if (!stderr.isTTY) return work();
  let pause: NodeJS.Timeout | undefined;
  let heldBack: Progress | undefined;
  const draw = (progress?: Progress): void => {
    clearTimeout(pause);
    pause = heldBack = undefined;
    if (!progress) return;
    stderr.write(`\r${progressLine(progress, terminalWidth(stderr.columns))}\x1b[K`);
    pause = setTimeout(() => draw(heldBack), REDRAW_MILLISECONDS);
  };
  try {
    return await work((progress) => {
      if (pause && progress.done < progress.total) heldBack = progress;
      else draw(progress);
    });
  } finally {
    clearTimeout(pause);
    stderr.write('\r\x1b[K');
  }
}

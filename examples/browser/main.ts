// In a bundle for the browser, 'foldrace' runs on WebAssembly, and trains in workers.
import { describe, FoldraceError, type Progress, train } from 'foldrace';

const byId = <Kind extends HTMLElement>(id: string): Kind => document.getElementById(id) as Kind;
const [choice, status, error, result] = ['choice', 'status', 'error', 'result'].map(byId);
const [trainButton, stopButton] = ['train', 'stop'].map(byId);
const chooser = byId<HTMLInputElement>('file');
const target = byId<HTMLSelectElement>('target');
const progress = byId<HTMLProgressElement>('progress');
const leaderboard = byId<HTMLTableElement>('leaderboard');
const download = byId<HTMLAnchorElement>('download');

let file: File;
let running: AbortController | undefined;

/** Does one thing at a time, and shows what went wrong. */
async function attempt(doing: string, work: (signal: AbortSignal) => Promise<string>) {
  running?.abort();
  const own = new AbortController();
  running = own;
  status.textContent = doing;
  error.textContent = '';
  result.hidden = leaderboard.hidden = true;
  try {
    status.textContent = await work(own.signal);
  } catch (cause) {
    if (running !== own) return;
    const isStopped = cause instanceof FoldraceError && cause.code === 'ABORTED';
    status.textContent = isStopped ? 'Stopped.' : '';
    if (!isStopped) error.textContent = (cause as Error).message;
  }
}

function open(chosen: File | undefined): void {
  if (!chosen) return;
  choice.hidden = true;
  void attempt(`Reading ${chosen.name}…`, async (signal) => {
    const { rows, columns } = await describe(chosen, { signal });
    file = chosen;
    target.replaceChildren(...columns.map(({ name }) => new Option(name, name)));
    target.selectedIndex = columns.length - 1;
    choice.hidden = false;
    target.focus();
    return `${chosen.name} has ${rows} rows and ${columns.length} columns.`;
  });
}

function showLeaders(leaders: { model: string; score: number }[], metric: string): void {
  leaderboard.hidden = false;
  byId('metric').textContent = metric;
  const [body] = leaderboard.tBodies;
  body.replaceChildren();
  for (const { model, score } of leaders) {
    const row = body.insertRow();
    row.insertCell().textContent = model;
    row.insertCell().textContent = score.toFixed(4);
  }
}

function showProgress({ done, total, leaders = [] }: Progress): void {
  progress.value = done / total;
  if (leaders.length > 0) showLeaders(leaders, leaders[0].metric);
}

function setTraining(isTraining: boolean): void {
  trainButton.hidden = isTraining;
  stopButton.hidden = progress.hidden = !isTraining;
  (isTraining ? stopButton : trainButton).focus();
}

async function trainModel(signal: AbortSignal): Promise<string> {
  setTraining(true);
  const { model, comparison } = await train(file, {
    target: target.value,
    signal,
    onProgress: showProgress,
    report: (html) => {
      byId<HTMLIFrameElement>('report').srcdoc = html;
    },
  }).finally(() => setTraining(false));
  const { results, metric } = comparison;
  const best = results.filter(
    (each, at) => results.findIndex(({ model }) => model === each.model) === at,
  );
  showLeaders(
    best.map((each) => ({ model: each.model, score: each.metrics[metric].mean })),
    metric,
  );
  URL.revokeObjectURL(download.href);
  download.href = URL.createObjectURL(new Blob([await model.toBytes()]));
  result.hidden = false;
  download.focus();
  return `Done. The chosen model is: ${model.model}.`;
}

chooser.addEventListener('change', () => open(chooser.files?.[0]));
document.addEventListener('dragover', (event) => event.preventDefault());
document.addEventListener('drop', (event) => {
  event.preventDefault();
  open(event.dataTransfer?.files[0]);
});
stopButton.addEventListener('click', () => running?.abort());
choice.addEventListener('submit', (event) => {
  event.preventDefault();
  void attempt('Training…', trainModel);
});

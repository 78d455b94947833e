#!/usr/bin/env node
import { FoldraceError } from '../core/errors';
import { invalidOption } from '../core/options';
import { didYouMean } from '../core/text/nearest';
import { show } from '../core/text/show';
import { VERSION } from '../core/version';
import { textTable } from '../report/text-table';
import { type Command, commandHelp, parseCommand } from './command';
import { compareCommand } from './commands/compare';
import { describeCommand } from './commands/describe';
import { driftCommand } from './commands/drift';
import { evaluateCommand } from './commands/evaluate';
import { exportCommand } from './commands/export';
import { forecastCommand } from './commands/forecast';
import { modelsCommand } from './commands/models';
import { predictCommand } from './commands/predict';
import { refitCommand } from './commands/refit';
import { trainCommand } from './commands/train';
import { typesCommand } from './commands/types';
import { printError, printResult, speakFor } from './output';

const COMMANDS: Record<string, Command> = {
  describe: describeCommand,
  compare: compareCommand,
  train: trainCommand,
  forecast: forecastCommand,
  predict: predictCommand,
  evaluate: evaluateCommand,
  drift: driftCommand,
  refit: refitCommand,
  export: exportCommand,
  types: typesCommand,
  models: modelsCommand,
};

const EXIT = { failed: 1, usage: 2, interrupted: 130 };

function overview(): string {
  const table = textTable([
    { title: 'Commands:', cells: Object.keys(COMMANDS).map((name) => `  ${name}`) },
    { title: '', cells: Object.values(COMMANDS).map(({ summary }) => summary) },
  ]);
  return [
    'Usage: foldrace COMMAND [arguments]',
    '',
    ...table,
    '',
    'Run `foldrace COMMAND --help` for its flags.',
  ].join('\n');
}

async function dispatch([name, ...args]: string[], signal: AbortSignal): Promise<void> {
  const isHelp = (arg: string): boolean => arg === '--help' || arg === '-h';
  if (name === undefined) throw invalidOption(`Expected a command.\n\n${overview()}`);
  if (name === 'help' && args.length > 0) return dispatch([args[0], '--help'], signal);
  if (name === 'help' || isHelp(name)) return printResult(overview());
  if (name === '--version' || name === '-v') return printResult(VERSION);
  if (!Object.hasOwn(COMMANDS, name)) {
    throw invalidOption(
      `Unknown command ${show(name)}.${didYouMean(name, Object.keys(COMMANDS)) || `\n\n${overview()}`}`,
    );
  }
  const command = COMMANDS[name];
  if (args.some(isHelp)) return printResult(commandHelp(name, command));
  speakFor(command, args);
  const { operands, options } = parseCommand(command, args);
  if (!options.executor) return command.run(operands, options, signal);
  // The title replaces the command line that other users see, where --spark-conf may hold a key.
  process.title = `foldrace ${name}`;
  try {
    await command.run(
      operands,
      { ...options, executor: { type: 'spark', ...options.executor } },
      signal,
    );
  } finally {
    await (await import('../executors/spark/lease.js')).stopIdleApplications();
  }
}

async function main(): Promise<void> {
  const interruption = new AbortController();
  // Only once, so that a second Ctrl-C ends the process at once. SIGBREAK is Windows' Ctrl-Break.
  for (const name of ['SIGINT', 'SIGBREAK']) process.once(name, () => interruption.abort());
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough.
    if (error.code !== 'EPIPE') printError(error.message);
    process.exit(error.code === 'EPIPE' ? 0 : EXIT.failed);
  });
  try {
    await dispatch(process.argv.slice(2), interruption.signal);
  } catch (error) {
    if (!(error instanceof FoldraceError)) throw error;
    printError(error.message);
    process.exitCode =
      error.code === 'ABORTED'
        ? EXIT.interrupted
        : error.code === 'INVALID_OPTION'
          ? EXIT.usage
          : EXIT.failed;
  }
}

void main();

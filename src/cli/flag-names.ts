// The library's messages name its options. Whoever runs the command knows only flags.
import { type Flag, optionOf } from './command';

/** Quoted text, which is the user's own, or a mention of an option with any example or flag after it. */
const MENTION = new RegExp(
  [
    /"(?:[^"\\\n]|\\.)*"/,
    /(?:[Tt]he (?:option |executor's )?)?`([\w.]+)`(?: option)?(?: \(--[\w-]+\))?(?:: \{ ("(?:[^"\\]|\\.)*"): "(\w+)" \})?/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

/** A message about a split begins with the setting of the option that is at fault. */
const SPLIT_PREFIX = /^splits(?:\.(\w+))?:/;

function flagsFor(name: string, flags: Record<string, Flag>): string[] {
  const all = Object.entries(flags).map(([flag, about]) => ({ flag, path: optionOf(flag, about) }));
  const setting = all.filter(({ path }) => path.join('.') === name || path[1] === name);
  const within = all.filter(({ path }) => path[0] === name).slice(0, 1);
  return (setting.length > 0 ? setting : within).map(({ flag }) => `--${flag}`);
}

/** Where several flags set an option, the one among `args` is meant. Names of no flag stay. */
export function inFlags(message: string, flags: Record<string, Flag>, args: string[]): string {
  const isGiven = (flag: string): boolean => args.some((arg) => arg.split('=')[0] === flag);
  return message
    .replace(SPLIT_PREFIX, (_, setting?: string) =>
      setting ? `The ${setting} of --split:` : '--split:',
    )
    .replace(MENTION, (mention, name?: string, column?: string, type?: string) => {
      const fitting = name === undefined ? [] : flagsFor(name, flags);
      if (fitting.length === 0) return mention;
      const flag = fitting.find(isGiven) ?? fitting.join(' or ');
      return column
        ? `${flag} ${/^"\w+"$/.test(column) ? column.slice(1, -1) : column}=${type}`
        : flag;
    });
}

import { parseArgs } from 'node:util';
import { findInputs, type Input } from './input/inputs.js';
import { UsageError } from './usage-error.js';

/** Flags by their names. `value` is what `--help` calls a flag's value; a flag without one is a switch. */
type Flags = Readonly<Record<string, { readonly value?: string; readonly multiple?: true; readonly help: string }>>;

type ValueOf<Flag> = Flag extends { multiple: true } ? string[] : Flag extends { value: string } ? string : boolean;

/** The values that a call gives for these flags. */
export type Values<Own extends Flags> = { readonly [Name in keyof Own]?: ValueOf<Own[Name]> };

/** One of the bin's commands. `--help` shows `about`, the flags and `notes`. */
export interface Command<Own extends Flags = Flags> {
  readonly about: string;
  readonly flags: Own;
  readonly notes: string;
  /** Sets `process.exitCode` if the input is at fault. Throws a `UsageError` on a wrong call. */
  run(values: Values<Own>, findInputs: () => Input[]): Promise<void>;
}

const COMMON_FLAGS: Flags = {
  encoding: { value: 'NAME', help: 'of input that is not UTF-8 or UTF-16, such as windows-1252' },
};

const helpLine = (usage: string, help: string): string =>
  `  ${usage.padEnd(24)}${help.replaceAll('\n', '\n'.padEnd(27))}\n`;

/** A command's `--help`. */
export function helpOf(name: string, { about, flags, notes }: Command): string {
  const lines = Object.entries({ ...flags, ...COMMON_FLAGS }).map(([flag, { value = '', multiple, help }]) =>
    helpLine(`--${flag} ${value}`, multiple ? help.replace(/$/m, '; may be repeated') : help),
  );
  const options = lines.join('') + helpLine('-h, --help', 'show this text');
  return `Usage: barograph ${name} [options] [file...]\n\n${about}\n\nOptions:\n${options}\n${notes}\n`;
}

/** Reads a command's flags, and runs it. */
export function runCommand({ flags, run }: Command, args: string[]): Promise<void> {
  const options: Record<string, { type: 'string' | 'boolean'; multiple: boolean }> = Object.create(null);
  for (const [name, { value, multiple = false }] of Object.entries({ ...flags, ...COMMON_FLAGS }))
    options[name] = { type: value ? 'string' : 'boolean', multiple };
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  // Node's strict mode would refuse `--timezone -05:00`, and its messages name no fix.
  for (const { name, rawName, value } of tokens.filter((token) => token.kind === 'option')) {
    const type = options[name]?.type;
    if (!type) throw new UsageError(`${rawName} is unknown; use --${Object.keys(options).join(', --')}`);
    if (type === 'boolean' && value !== undefined) throw new UsageError(`${rawName} takes no value`);
    if (type === 'string' && (!value?.trim() || value.startsWith('--')))
      throw new UsageError(`${rawName} needs a value`);
  }
  // `parseArgs` gives a hash table. Its copy has fast properties, which each record reads several times.
  return run({ ...values } as Values<Flags>, () => findInputs(positionals, values.encoding as string | undefined));
}

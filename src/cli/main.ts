#!/usr/bin/env node
import { version } from '../../package.json';
import { check } from './check/check.js';
import { type Command, helpOf, runCommand } from './command.js';
import { convert } from './convert/convert.js';
import { note, scrubber, writeOutput } from './terminal.js';
import { UsageError } from './usage-error.js';
import { view } from './view/view.js';

const COMMANDS = new Map(Object.entries({ view, check, convert }) as [string, Command][]);

const HELP = `Usage: barograph <command> [options] [file...]

Commands:
  view      show logs as readable text
  check     check logs or metrics against the ECMWF Observability Guidelines
  convert   turn other formats into compliant, redacted records

Each reads files or standard input. barograph <command> --help shows its options,
and barograph --version the version.

Examples:
  kubectl logs -f deploy/mover | barograph view
  barograph check --profile k8s mover.log
  barograph convert --service-name mover --service-version 1.4.0 pino.log
`;

const asksForHelp = (arg: string): boolean => arg === '--help' || arg === '-h';

function dispatch([first = '', ...args]: string[]): Promise<unknown> {
  const isHelp = first === 'help' || asksForHelp(first);
  const name = isHelp ? (args[0] ?? '') : first;
  const command = COMMANDS.get(name);
  if (command && !isHelp && !args.some(asksForHelp)) return runCommand(command, args);
  if (command || isHelp) return writeOutput(command ? helpOf(name, command) : HELP);
  if (name === '--version') return writeOutput(`${version}\n`);
  const cause = name ? `the command "${name}" is unknown` : 'there is no command';
  throw new UsageError(`${cause}; use view, check or convert, or --help`);
}

try {
  await dispatch(process.argv.slice(2));
} catch (error) {
  note(scrubber.text((error as Error).message));
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
// A pipe that is still open, but no longer read, would keep the process alive.
process.stderr.write('', () => process.exit());

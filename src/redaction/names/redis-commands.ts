import type { Names } from './names.js';

/** Whether the argument at `index` of one command is a secret. */
type ArgumentTest = (args: readonly string[], index: number, names: Names) => boolean;

/** A key such as `refresh_token:42` is sensitive if any of its parts is. */
const isSensitiveKey = (names: Names, key = ''): boolean => names.reasonAmong(key.split(':', 8)) !== undefined;

const followsName: ArgumentTest = (args, index, names) => isSensitiveKey(names, args[index - 1]);
const followsAuth: ArgumentTest = (args, index) => /^auth2?$/i.test(args[index - 2] ?? '');
const valueAt =
  (position: number): ArgumentTest =>
  (args, index, names) =>
    index === position && isSensitiveKey(names, args[0]);

const COMMANDS: Readonly<Record<string, ArgumentTest>> = {
  // Many programs have a subcommand named `auth` too.
  auth: (args, index) =>
    index === args.length - 1 && index < 2 && !/^(?:log(?:in|out)|status|list|token|-)/.test(args[0] ?? ''),
  hello: followsAuth,
  migrate: (args, index, names) => args[index - 1]?.toLowerCase() === 'auth' || followsAuth(args, index, names),
  acl: (args, index) => /^[<>#!]/.test(args[index] ?? ''),
  config: (args, index, names) => /^set$/i.test(args[0] ?? '') && index % 2 === 0 && followsName(args, index, names),
  hset: (args, index, names) => index % 2 === 0 && followsName(args, index, names),
  hmset: (args, index, names) => index % 2 === 0 && followsName(args, index, names),
  mset: (args, index, names) => index % 2 === 1 && followsName(args, index, names),
  set: valueAt(1),
  setnx: valueAt(1),
  getset: valueAt(1),
  setex: valueAt(2),
  psetex: valueAt(2),
};

/** The positions of the secrets among a Redis command's arguments; undefined if the command can hold none. */
export function redisSecrets(names: Names, command: string, args: readonly unknown[]): number[] | undefined {
  const name = command.length <= 8 ? command.toLowerCase() : '';
  if (!Object.hasOwn(COMMANDS, name)) return undefined;
  const words = args.map((item) => (typeof item === 'string' ? item : ''));
  return [...words.keys()].filter((index) => COMMANDS[name]?.(words, index, names));
}

import { lazy } from '../../internal/lazy.js';
import type { Name } from '../names/name-kind.js';
import { lineBefore, matchesAt, textAt } from '../text/reading.js';
import { isPlainWord, isProseWord } from './plausibility.js';

/** The start of a sentence whose colon brings a reason: "Failed to refresh token: ...". */
const FAILED_ACTION =
  /\b(?:(?:failed|unable) to|cannot|can't|could ?n[o']t|(?:error|while|when) \w+ing)(?: \w+){0,5} $/i;
const COMPLAINT = /\b(?:invalid|missing|bad|malformed|expired) (?:\w+ )?$/i;
const ERROR_NAME =
  /^(?:E(?:NO|ACCES|PERM|CONN|TIME|EXIST|INVAL|ISDIR|PIPE|HOST|NET|AI_|AUTH|OF|RR_)[A-Z_]*:?|\w*(?:Error|Exception):?|[A-Za-z_-]+:)$/;
const NEXT_WORD = /,? [A-Za-z][a-z]*(?![\w=:])/y;
const REST_OF_CLAUSE = /[^,;.\r\n"}]{0,128}/y;

/** Whether `word`, which follows the name and ends at `end`, goes on with a sentence rather than being a value. */
export function isProse(text: string, name: Name, word: string, end: number): boolean {
  const { shape, weak } = name.kind;
  if (isProseWord(word.replace(/[!?:]$|\[\]$/, '')) || ERROR_NAME.test(word)) return true;
  if (word.length < 4 && !/[\w\x80-\uffff]/.test(word)) return true;
  // Mongoose's messages: "password: Path `password` is required".
  if (word === 'Path' && text.startsWith(' `', end)) return true;
  if (text[end] === ' ' && name.kind.unless?.(word + textAt(REST_OF_CLAUSE, text, end))) return true;
  if (/secret/i.test(word)) return false;
  const goesOn = matchesAt(NEXT_WORD, text, end);
  const isStatusCode = /^[1-5]\d\d$/.test(word) && shape !== 'proper' && shape !== 'digits';
  if (isStatusCode) return goesOn;
  const needsMoreThanWords = weak === true && shape !== 'password';
  if (!isPlainWord(word)) return needsMoreThanWords && /^[a-z]*(?:[A-Z][a-z]{2,16})+$/.test(word);
  if (needsMoreThanWords) return true;
  if (!goesOn) return false;
  if (weak || shape === 'header' || shape === 'cookies') return true;
  if (/[a-z]{3}(?:ed|ing)$|^(?:password|token|authentication)$/i.test(word)) return true;
  if (matchesAt(/ (?:the|an?|that) /y, text, end)) return true;
  const before = lineBefore(text, name.start);
  if (FAILED_ACTION.test(before)) return true;
  if (shape === 'word' && COMPLAINT.test(before)) return true;
  return shape !== 'proper' && /^[A-Z]/.test(word) && matchesAt(/ (?!for |at |on |in )[a-z]+ [a-z]+\b/y, text, end);
}

/** How an expression starts. */
const expressions = lazy((): readonly RegExp[] => [
  // A call, a generic type or an arrow function.
  /^[!(]*(?:[A-Za-z_$][\w$]*\??\.)*[A-Za-z_$]+\((?:[)'"`{\s]|$|[A-Za-z_.]+[),(])|^[A-Z][A-Za-z]+<|^\([\w, ]*\) =>/,
  // A member of a well-known object.
  /^!*(?:this|self|process|os|env|req|request|res|ctx|config|options|opts|args|params|props|data|body|settings)\??[.[]['"A-Za-z_]/,
  // A member that is named as a secret is.
  /^(?:[A-Za-z_]+\??\.)+[A-Za-z_]*(?:password|token|secret|key|cookie|credential|email|auth|session|signature)s?\b(?:[,; )]|$)/i,
  // An operand.
  /^[A-Za-z_.]+ (?:\|\|?|\?\??|&&|===?) /,
]);
/** Forms that a password could have too, and that count as code only on the right of ` = `. */
const ASSIGNED_EXPRESSION = /^[A-Za-z_$.&*]+;|^[A-Za-z_$][\w$.]*(?:\(.*\)|\[.*\]);?$|^[A-Za-z_$][\w$.]* ?\(.*[,;]/;

/** Whether `head`, the start of what follows the name, is source code. */
export function isCode(text: string, name: Name, head: string): boolean {
  if (expressions().some((expression) => expression.test(head))) return true;
  if (!text.startsWith(' = ', name.end)) return false;
  const [line = ''] = head.split('\n', 1);
  const isMember = matchesAt(/(?:this|self|exports|module)\./y, text, name.start);
  return isMember || ASSIGNED_EXPRESSION.test(line) || /\b(?:const|let|var) $/.test(lineBefore(text, name.start));
}

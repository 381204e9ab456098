import { blissEntryOf, opensDiagnostic } from '../../formatters/bliss/parser.js';
import { isBlank, isHeaderLike } from '../../formatters/bliss/syntax.js';
import { isLogRecord } from '../../mapping/from-json.js';
import { hasGuidelineShape } from '../../mapping/guidelines.js';
import { parseObject } from '../../mapping/json-value.js';
import type { Entry } from './entry.js';
import { JsonDocuments } from './json-documents.js';
import { type Line, LONGEST_LINE } from './line.js';
import { parseSyslog } from './syslog.js';

const MAY_BE_JSON = /^\s*[{[]/;
const STARTS_RECORD = /^\s*(?:\[\s*)?\{\s*(?:"|$)/;

function jsonEntry(line: Line): (Entry & { kind: 'json' }) | undefined {
  const text = line.text.trim();
  const object = text[0] === '{' && text.at(-1) === '}' ? parseObject(text) : undefined;
  return object && { kind: 'json', object, line };
}

/** Our syslog sink puts a plain header before one of the guidelines' records. Such a line is read as that record. */
function syslogEntry(line: Line): Entry | undefined {
  const draft = parseSyslog(line.text);
  if (!draft) return undefined;
  const isPlain = !draft.attributes['syslog.structured_data'] && !draft.attributes['syslog.msgid'];
  const inner = isPlain ? jsonEntry({ ...line, text: draft.body }) : undefined;
  return inner && hasGuidelineShape(inner.object.fields) ? inner : { kind: 'syslog', draft, line };
}

/** Makes entries of one program's lines, recognising the format line by line. */
export class Assembler {
  private readonly documents = new JsonDocuments(this.emit, (lines, isTorn) => this.salvage(lines, isTorn));
  /** The open Bliss log, and how much has followed its header. */
  private bliss: { readonly header: Line; readonly lines: string[]; length: number } | undefined;

  constructor(private readonly emit: (entry: Entry) => void) {}

  push(line: Line): void {
    const { documents } = this;
    if (documents.isOpen && documents.push(line)) return;
    const entry = jsonEntry(line) ?? syslogEntry(line);
    if (this.continuesBliss(line, entry)) return;
    this.endBliss();
    if (entry) this.emit(entry);
    else if (isHeaderLike(line.text)) {
      this.bliss = { header: line, lines: [line.text], length: 0 };
      if (!opensDiagnostic(line.text)) this.endBliss();
    } else if (!MAY_BE_JSON.test(line.text) || !documents.push(line)) {
      this.text(line, line.isUnended && STARTS_RECORD.test(line.text));
    }
  }

  /** A live pipe has gone quiet. A Bliss log has no mark at its end, so it would wait for the next one. */
  pause(): void {
    if (this.bliss?.length) this.endBliss();
  }

  end(): void {
    this.documents.end();
    this.endBliss();
  }

  /** Adds a line to the open Bliss log, if it belongs there. Its title can be any text, even a record's. */
  private continuesBliss({ text }: Line, entry: Entry | undefined): boolean {
    const { bliss } = this;
    if (!bliss) return false;
    const isRecord = bliss.length > 0 && entry && (entry.kind !== 'json' || isLogRecord(entry.object.fields));
    bliss.length += text.length + 1;
    if (isRecord || isBlank(text) || isHeaderLike(text) || bliss.length > LONGEST_LINE) return false;
    bliss.lines.push(text.trimEnd());
    return true;
  }

  private endBliss(): void {
    if (!this.bliss) return;
    const { header: line, lines } = this.bliss;
    this.bliss = undefined;
    const log = blissEntryOf(lines);
    this.emit(log.kind === 'output' ? { kind: 'text', isTorn: false, line } : { kind: 'bliss', log, line });
  }

  /** Takes the lines of a broken document. They stay together, since a name on one can make the next a secret. */
  private salvage(lines: readonly Line[], isTorn: boolean): void {
    let run: Line | undefined;
    for (const line of lines) {
      const entry = jsonEntry(line);
      if (entry && isLogRecord(entry.object.fields)) {
        if (run) this.text(run, false);
        run = undefined;
        this.emit(entry);
      } else if (!isBlank(line.text)) run = run ? { ...run, text: `${run.text}\n${line.text}` } : line;
    }
    if (run) this.text(run, isTorn);
  }

  private text(line: Line, isTorn: boolean): void {
    if (!isBlank(line.text)) this.emit({ kind: 'text', isTorn, line: { ...line, text: line.text.trimEnd() } });
  }
}

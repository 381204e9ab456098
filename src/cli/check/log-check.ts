import { BLISS_HEADER, BLISS_RULES, TARGETS } from '../../contract/bliss-rules.js';
import { excerpt } from '../../contract/fields.js';
import type { RecordChecker } from '../../contract/record-checker.js';
import { SECRETS } from '../../contract/record-rules.js';
import { applyChecks, type Rule } from '../../contract/rule.js';
import type { BlissDiagnostic, BlissDone } from '../../formatters/bliss/parser.js';
import { isHeaderLike } from '../../formatters/bliss/syntax.js';
import { isLogRecord } from '../../mapping/from-json.js';
import type { Entry } from '../input/entry.js';
import { EntryReader } from '../input/entry-reader.js';
import type { Line } from '../input/line.js';
import { LooseText } from '../records/loose-text.js';
import { scrubber } from '../terminal.js';
import type { Report } from './report.js';

/** More text than this above the first record is no banner, but unstructured logging. */
const LONGEST_BANNER = 40;
const BROKEN_JSON = /^\s*(?:\[\s*)?\{\s*["']/;

/** Broken by a line that is no record, in logs that are not Bliss text. */
const STRUCTURED_JSON: Rule = {
  id: 'structured-json',
  level: 'MUST',
  section: '§4.10',
  problem: 'A line is not a JSON record',
  mend: 'Write all output through the logger, or map older formats with barograph convert',
};

/** Checks the logs of one input. */
export class LogCheck {
  private readonly entries = new EntryReader((entry) => this.check(entry), this.report.unreadable);
  private readonly loose = new LooseText();
  /** Lines of free text, which are judged when it is known what kind of input they are in. */
  private freeText: { readonly first: number; count: number } | undefined;
  private hasJson = false;
  private hasBliss = false;
  private hasOtherTarget = false;

  constructor(
    private readonly checkRecord: RecordChecker,
    private readonly report: Report,
  ) {}

  push(line: Line): void {
    this.entries.push(line);
  }

  /** A program's own output may stand between Bliss logs (section 7), but not between JSON records. */
  end(): void {
    this.entries.end();
    if (!this.freeText || (this.hasBliss && !this.hasJson)) return;
    this.report.add(STRUCTURED_JSON, 'free text', this.freeText.first, this.freeText.count);
  }

  private check(entry: Entry): void {
    const { report } = this;
    const { text, number } = entry.line;
    // Between Bliss logs, JSON that is no record is the program's own output.
    if (entry.kind === 'json' && (!this.hasBliss || isLogRecord(entry.object.fields))) {
      if (!this.hasJson) this.excuseBanner();
      this.hasJson = true;
      report.checked++;
      if (entry.object.hasBareNumbers) report.add(STRUCTURED_JSON, 'JSON has no NaN or Infinity', number);
      report.addAll(this.checkRecord(entry.object.fields, Buffer.byteLength(text), entry.object.displaced), number);
    } else if (entry.kind === 'bliss') this.checkBliss(entry.log, number);
    else this.checkText(entry);
  }

  private checkBliss(log: BlissDiagnostic | BlissDone, line: number): void {
    const { report } = this;
    this.hasBliss = true;
    report.checked++;
    report.addAll(applyChecks(BLISS_RULES, log), line);
    const texts = log.kind === 'done' ? [log.message] : [log.title, log.description];
    if (texts.some((text) => scrubber.holdsSecret(text))) report.add(SECRETS, 'in a Bliss log', line);
    if (this.hasOtherTarget || TARGETS.includes(log.target)) return;
    this.hasOtherTarget = true;
    const target = excerpt(scrubber.text(log.target));
    report.note(line, `${target} is not one of the convention's targets; it is taken as a tool's own`);
  }

  private checkText(entry: Entry): void {
    const { report } = this;
    const { text, number } = entry.line;
    if (this.loose.holdsSecret(text)) report.add(SECRETS, 'in the text of the line', number);
    if (entry.kind === 'syslog') report.add(STRUCTURED_JSON, 'RFC 5424 syslog', number);
    else if (entry.kind === 'text' && entry.isTorn)
      report.note(number, 'the input stops inside this record, so it is not checked');
    else if (isHeaderLike(text)) {
      this.hasBliss = true;
      report.add(BLISS_HEADER, 'it cannot be read as a header or a success line', number);
    } else if (!this.hasBliss && BROKEN_JSON.test(text)) report.add(STRUCTURED_JSON, 'invalid JSON', number);
    else {
      this.freeText ??= { first: number, count: 0 };
      this.freeText.count++;
    }
  }

  private excuseBanner(): void {
    if (!this.freeText || this.freeText.count > LONGEST_BANNER) return;
    this.report.note(this.freeText.first, 'the text above the first record is taken as a banner');
    this.freeText = undefined;
  }
}

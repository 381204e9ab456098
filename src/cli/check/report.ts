import type { Finding, Rule } from '../../contract/rule.js';
import { jsonText } from '../../encoding/json-text.js';
import type { Paint } from '../../formatters/palette.js';
import { terminalSafe } from '../../formatters/terminal-text.js';
import type { Notify } from '../input/line.js';
import { counted, note } from '../terminal.js';

/** Broken by input that was refused, since that is not known to comply. */
const READABLE: Rule = {
  id: 'readable-input',
  level: 'MUST',
  section: '§4.10',
  problem: 'Part of the input could not be read, and so was not checked',
  mend: 'Fix the input as the detail says, and check it again',
};

/** The first finding for a rule, where it was made, and how many there were. */
interface Group extends Finding {
  readonly file: string;
  readonly line: number;
  count: number;
}

/** The findings of one run, grouped by rule. Only the first of each is kept, so the memory is fixed. */
export class Report {
  /** How many records or samples were checked. */
  checked = 0;
  /** The input that findings and notes are about. */
  file = '';
  private readonly broken = { MUST: new Map<Rule['id'], Group>(), SHOULD: new Map<Rule['id'], Group>() };

  constructor(
    private readonly unit: 'record' | 'sample',
    private readonly isStrict: boolean,
  ) {}

  add(rule: Rule, detail: string, line: number, count = 1): void {
    const group = this.broken[rule.level].get(rule.id);
    if (group) group.count += count;
    else this.broken[rule.level].set(rule.id, { rule, detail: terminalSafe(detail), file: this.file, line, count });
  }

  addAll(findings: readonly Finding[], line: number): void {
    for (const { rule, detail } of findings) this.add(rule, detail, line);
  }

  readonly unreadable: Notify = (line, detail) => this.add(READABLE, detail, line);

  /** Says something that breaks no rule. */
  note(line: number, message: string): void {
    note(`${this.file}:${line}: ${message}`);
  }

  get passed(): boolean {
    return this.broken.MUST.size === 0 && (!this.isStrict || this.broken.SHOULD.size === 0);
  }

  toJson(): string {
    const findings = this.sorted().map(({ rule: { id, level, section, problem, mend }, count, file, line, detail }) => {
      return { rule: id, level, section, problem, count, file, line, detail, mend };
    });
    return `${jsonText({ passed: this.passed, [`${this.unit}s`]: this.checked, findings })}\n`;
  }

  toText(paint: Paint): string {
    const groups = this.sorted().map(({ rule, count, file, line, detail }) => {
      const level = paint(rule.level === 'MUST' ? 'ERROR' : 'WARN', rule.level);
      return [
        `${level} ${paint('code', rule.id)} (${rule.section}): ${rule.problem}`,
        `  ${counted(count, 'time')}, first at ${file}:${line}: ${detail}`,
        `  ${paint('description', `Fix: ${rule.mend}`)}\n\n`,
      ].join('\n');
    });
    const verdict = this.passed ? paint('DONE', 'Passed') : paint('ERROR', 'Failed');
    const tally = `${this.broken.MUST.size} MUST and ${this.broken.SHOULD.size} SHOULD rules broken`;
    return `${groups.join('')}${verdict}: ${counted(this.checked, this.unit)} checked${groups.length > 0 ? `, ${tally}` : ''}\n`;
  }

  private sorted(): Group[] {
    return [...this.broken.MUST.values(), ...this.broken.SHOULD.values()];
  }
}

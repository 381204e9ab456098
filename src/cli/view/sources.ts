import { basename } from 'node:path';
import { excerpt } from '../../contract/fields.js';
import type { Input } from '../input/inputs.js';
import type { UndatedItem } from '../records/item.js';
import { scrubber } from '../terminal.js';

/** Bounds what is remembered of an input that names ever new sources. */
const MOST_LABELS = 1024;

/** pino's `name`, which may be a field of the call's: its line does not tell that from the logger's own. */
export function doubtfulName({ draft, entry }: UndatedItem): unknown {
  if (entry.kind !== 'json') return undefined;
  const { name, v: bunyanVersion } = entry.object.fields;
  return name === draft.resource['service.name'] && bunyanVersion === undefined ? name : undefined;
}

/** What can tell one source from another within the inputs. */
const PARTS: readonly ((item: UndatedItem) => unknown)[] = [
  (item) => (doubtfulName(item) === undefined ? item.draft.resource['service.name'] : undefined),
  ({ draft: { resource }, entry }) => entry.line.container ?? resource['k8s.pod.name'] ?? resource['host.name'],
];

/** Names where each item came from, by whichever of the file, the service and the pod or host have differed so far. */
export class Sources {
  private readonly files: ReadonlyMap<Input, string>;
  /** Two values are enough to show that a part differs. */
  private readonly parts = PARTS.map((read) => ({ read, seen: new Set<string>() }));
  private readonly labels = new Map<string, string>();
  private width = 0;
  private areSeveral: boolean;

  constructor(inputs: readonly Input[]) {
    const areBaseNamesUnique = new Set(inputs.map(({ name }) => basename(name))).size === inputs.length;
    const nameOf = ({ name, size }: Input): string =>
      areBaseNamesUnique && size !== undefined ? basename(name) : name;
    this.areSeveral = inputs.length > 1;
    this.files = new Map(this.areSeveral ? inputs.map((input) => [input, nameOf(input)]) : []);
    for (const name of this.files.values()) this.width = Math.max(this.width, excerpt(name).length);
  }

  /** Looks through a batch before it is shown, so that its first line has a label too. */
  survey(batch: readonly UndatedItem[]): void {
    for (const { read, seen } of this.parts) {
      for (const item of batch) {
        const value = seen.size < 2 && read(item);
        if (typeof value === 'string') seen.add(value);
      }
      this.areSeveral ||= seen.size > 1;
    }
    if (this.areSeveral) for (const item of batch) this.width = Math.max(this.width, this.labelOf(item).length);
  }

  /** An item's text as it is written. With several sources, each line starts with the label. */
  labelled(text: string, item: UndatedItem): string {
    const prefix = this.areSeveral && `${this.labelOf(item).padEnd(this.width)} | `;
    return `${prefix ? text.replace(/^(?=.)/gm, () => prefix) : text}\n`;
  }

  private labelOf(item: UndatedItem): string {
    const values = this.parts.map(({ read, seen }) => seen.size > 1 && read(item));
    const given = [...new Set([this.files.get(item.input), ...values])].filter((value) => typeof value === 'string');
    const key = given.join('\n');
    let label = this.labels.get(key);
    if (label === undefined) {
      if (this.labels.size >= MOST_LABELS) this.labels.clear();
      label = given.map((value) => excerpt(scrubber.text(value))).join(' ');
      this.labels.set(key, label);
    }
    return label;
  }
}

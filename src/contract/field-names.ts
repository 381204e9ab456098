import { excerpt, type Fields, findPath } from './fields.js';

/** Values that show that a name was made at run time. Names such as `sha256`, `p99` and `level_850` hold none. */
const VALUE_IN_NAME = new RegExp(
  [
    String.raw`[\da-f]{8}(?:[-_][\da-f]{4}){3}[-_][\da-f]{12}`,
    String.raw`(?<![a-z\d])(?=[a-f]{0,63}\d)[\da-f]{12,}(?![a-z\d])`,
    String.raw`\d{4}-\d\d-\d\d`,
    String.raw`(?<!\d)\d{1,3}(?:\.\d{1,3}){3}`,
    String.raw`(?<![a-z\d@]|(?:iso|rfc)[-_.])\d{5,}(?<!000)(?![a-z\d])`,
    String.raw`(?<=(?:user|customer|account|order|job|request|req|session)[-_.:]?)\d{2,}(?![a-z\d])`,
  ].join('|'),
  'gi',
);

/** How many records must each bring a new name, of one numbered family or of any, before names count as dynamic. */
const NEW_IN_FAMILY = 20;
const NEW_AT_ALL = 1000;
/** These bound the memory. */
const MOST_NAMES = 50_000;
const LONGEST_NAME = 128;

/** Finds field names that are made at run time: by their look, or because record after record brings new ones. */
export class FieldNames {
  private readonly stable = new Set<string>();
  /** For each family, the records that have added a name to it. */
  private readonly growth = new Map<string, Set<number>>();
  private record = 0;

  /** Describes the first dynamic name among one record's redacted attributes. */
  findDynamic(attributes: Fields): string | undefined {
    this.record++;
    if (this.stable.size + this.growth.size > MOST_NAMES) {
      this.stable.clear();
      this.growth.clear();
    }
    let found: string | undefined;
    findPath(attributes, (_, key) => (found = key && this.judge(key.slice(0, LONGEST_NAME))));
    return found;
  }

  private judge(name: string): string | undefined {
    if (this.stable.has(name)) return undefined;
    // The value is left out: it may be a session's id.
    const pattern = name.replace(VALUE_IN_NAME, '*');
    if (pattern !== name) return `names like "${excerpt(pattern)}"`;
    const family = name.replace(/\d+/g, '*');
    // Bare numbers are mostly a closed set, such as status codes.
    if (family !== name && family !== '*' && this.outgrows(family, NEW_IN_FAMILY))
      return `names like "${excerpt(family)}"`;
    if (this.outgrows('', NEW_AT_ALL)) return `over ${NEW_AT_ALL} records each bring a new name`;
    this.stable.add(name);
    return undefined;
  }

  /** Whether more than `most` records have added to a family, this one included. */
  private outgrows(family: string, most: number): boolean {
    const records = this.growth.get(family) ?? new Set();
    if (records.size <= most) this.growth.set(family, records.add(this.record));
    return records.size > most;
  }
}

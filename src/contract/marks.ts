// The attributes with which `barograph convert` marks what it could not read, and by which `check` knows.

/** `true` on a line in no known format. */
export const UNRECOGNISED = 'convert.unrecognised';
/** `missing` where the source has no message that could be found, so that the body is a placeholder. */
export const BODY_MARK = 'convert.body';
/** Why the timestamp is not simply the record's own. */
export const TIME_MARK = 'convert.time';
/** Why the severity is not simply the record's own. */
export const LEVEL_MARK = 'convert.level';

/** Whether a level's mark says that it may be misread. A source that has no level has none to misread. */
export const isLevelInDoubt = (mark: unknown): boolean => mark !== undefined && mark !== 'missing';

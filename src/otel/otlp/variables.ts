// The `OTEL_EXPORTER_OTLP_*` variables. One that is wrong must not stop a service.
import { codeOf } from '../../internal/error-code.js';
import { httpUrl } from '../../internal/option-checks.js';
import { percentDecoded } from '../../internal/percent-decoding.js';
import { readVariable } from '../../record/resource.js';

/** A timer can wait no longer. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
export const RECEIVER_URL = 'an http or https URL, such as http://collector:4318';

/** Whether HTTP can carry this header. */
export function isHeader(name: string, value: unknown): boolean {
  const { validateHeaderName, validateHeaderValue } = process.getBuiltinModule('node:http');
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value as string);
    return true;
  } catch {
    return false;
  }
}

/** The names and values of a setting's variables: the one for logs, and then the general one. */
function variablesFor(setting: string): [name: string, value: string][] {
  return [`OTEL_EXPORTER_OTLP_LOGS_${setting}`, `OTEL_EXPORTER_OTLP_${setting}`].flatMap((name) => {
    const value = readVariable(process.env, name);
    return value === undefined ? [] : [[name, value]];
  });
}

/** Reads the variables, and notes each that it ignores. */
export class OtlpVariables {
  readonly warnings: string[] = [];

  /** Throws if the variable is no URL: to ignore it would send records where nobody meant them to go. */
  endpoint(): URL {
    const [name, value] = variablesFor('ENDPOINT')[0] ?? ['', 'http://localhost:4318'];
    const url = httpUrl(name, value, RECEIVER_URL);
    if (!name.includes('_LOGS_')) url.pathname = url.pathname.replace(/\/?$/, '/v1/logs');
    return url;
  }

  /** One of `words`, if a variable gives one. */
  choice(setting: string, words: readonly string[]): string | undefined {
    return this.first(setting, (value) => {
      if (words.includes(value.toLowerCase())) return value.toLowerCase();
      throw new Error(`"${value}" is unknown; use ${words.join(' or ')}`);
    });
  }

  /** Zero means no limit. */
  timeoutMs(): number | undefined {
    return this.first('TIMEOUT', (value) => {
      if (Number(value) >= 0) return Math.min(Number(value) || Infinity, LONGEST_TIMEOUT_MS);
      throw new Error(`"${value}" is not a number of milliseconds`);
    });
  }

  file(setting: string): Buffer | undefined {
    return this.first(setting, (path) => {
      try {
        return process.getBuiltinModule('node:fs').readFileSync(path);
      } catch (error) {
        // The value is left out, since it may be the key itself.
        throw new Error(`it must name a file that can be read (${codeOf(error)})`);
      }
    });
  }

  /** Those of both variables, each a list of `name=value`, percent-encoded. */
  headers(): Record<string, string> {
    const headers = new Map<string, string>();
    for (const [variable, list] of variablesFor('HEADERS').toReversed()) {
      for (const [index, entry] of list.split(',').entries()) {
        const [name = '', value] = entry.split(/=(.*)/s, 2).map((part) => percentDecoded(part.trim()));
        if (entry.trim() && !isHeader(name, value)) {
          this.warnings.push(`Entry ${index + 1} of ${variable} is ignored: write it as name=value`);
        } else if (value) headers.set(name.toLowerCase(), value);
      }
    }
    return Object.fromEntries(headers);
  }

  private first<Value>(setting: string, parse: (value: string) => Value): Value | undefined {
    for (const [name, value] of variablesFor(setting)) {
      try {
        return parse(value);
      } catch (error) {
        this.warnings.push(`${name} is ignored: ${(error as Error).message}`);
      }
    }
    return undefined;
  }
}

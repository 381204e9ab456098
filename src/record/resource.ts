import { ATTR_SERVICE_NAME, ATTR_SERVICE_VERSION } from '@opentelemetry/semantic-conventions';
import { checkOptions, checkType } from '../internal/option-checks.js';
import { percentDecoded } from '../internal/percent-decoding.js';
import type { Attributes } from '../library/logger.js';
import { programPackages } from './application-package.js';

const { readFileSync } = process.getBuiltinModule('node:fs');

/** §4's spelling, and the one that OpenTelemetry has since moved to. */
export const ENVIRONMENT = 'deployment.environment';
const RENAMED_ENVIRONMENT = 'deployment.environment.name';
const POD_NAMESPACE_FILE = '/var/run/secrets/kubernetes.io/serviceaccount/namespace';

/** The name and version of a service that is not known. */
export const UNKNOWN_SERVICE = { 'service.name': 'unknown_service', 'service.version': 'unknown' } as const;

/** The variables in which serverless platforms give the name and the version of what they run. */
const PLATFORMS: readonly (readonly [name: string, version?: string])[] = [
  ['AWS_LAMBDA_FUNCTION_NAME', 'AWS_LAMBDA_FUNCTION_VERSION'],
  // Cloud Run's services and functions, and Knative.
  ['K_SERVICE', 'K_REVISION'],
  ['CLOUD_RUN_WORKER_POOL', 'CLOUD_RUN_REVISION'],
  ['CLOUD_RUN_JOB'],
];

interface Service {
  readonly name?: string | undefined;
  readonly version?: string | undefined;
}

/** Environment variables. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** The options that say what is logging. */
export interface ResourceOptions {
  /** Default: `OTEL_SERVICE_NAME` and `OTEL_RESOURCE_ATTRIBUTES`, else package.json, else Lambda's or Cloud Run's. */
  readonly service?: { readonly name?: string | undefined; readonly version?: string | undefined } | undefined;
  /** `deployment.environment`. Default: from `OTEL_RESOURCE_ATTRIBUTES`, else `NODE_ENV`. */
  readonly environment?: string | undefined;
  /** More resource attributes, or an OpenTelemetry `Resource`. */
  readonly resource?: Attributes | { readonly attributes: Attributes } | undefined;
}

/** A variable as people type it: spaces and quotes around it are dropped, and empty means unset. */
export function readVariable(variables: Variables, name: string): string | undefined {
  const unquoted = variables[name]?.trim().replace(/^(["'])(.*)\1$/s, '$2');
  return unquoted?.trim() || undefined;
}

/**
 * The resource, not yet redacted: the options win over the variables, and those over what is detected. `warn` is
 * called once if the service's name or version is found nowhere.
 */
export function detectResource(
  options: ResourceOptions,
  variables: Variables,
  warn?: (message: string) => void,
): Attributes {
  checkResourceOptions(options);
  const variable = (name: string): string | undefined => readVariable(variables, name);
  const declared = parseAttributeList(variable('OTEL_RESOURCE_ATTRIBUTES') ?? '');
  const given = attributesOf(options.resource);
  const first = (key: string, option: unknown, ...fallbacks: unknown[]): string | undefined =>
    [option, given[key], ...fallbacks].filter(isFilled).map(String)[0];

  // The OpenTelemetry SDK's default resource has a placeholder for a name.
  if (String(given[ATTR_SERVICE_NAME]).startsWith('unknown_service')) delete given[ATTR_SERVICE_NAME];
  let name = first(
    ATTR_SERVICE_NAME,
    options.service?.name,
    variable('OTEL_SERVICE_NAME'),
    declared[ATTR_SERVICE_NAME],
  );
  let version = first(ATTR_SERVICE_VERSION, options.service?.version, declared[ATTR_SERVICE_VERSION]);
  if (name === undefined || version === undefined) {
    const found = detectService(variables);
    name ??= found.name;
    version ??= found.version;
    if (name === undefined || version === undefined) warn?.(unknownServiceWarning({ name, version }));
  }
  const environment = first(
    ENVIRONMENT,
    options.environment,
    given[RENAMED_ENVIRONMENT],
    declared[ENVIRONMENT],
    declared[RENAMED_ENVIRONMENT],
    variable('NODE_ENV'),
  );
  const identity = {
    [ATTR_SERVICE_NAME]: name ?? UNKNOWN_SERVICE[ATTR_SERVICE_NAME],
    [ATTR_SERVICE_VERSION]: version ?? UNKNOWN_SERVICE[ATTR_SERVICE_VERSION],
    [ENVIRONMENT]: environment,
  };
  // The identity is spread twice: first for its place in the line, last for its values.
  return {
    ...identity,
    ...infrastructure(variables),
    ...declared,
    ...given,
    ...identity,
    [RENAMED_ENVIRONMENT]: undefined,
  };
}

const isFilled = (value: unknown): boolean => value !== undefined && value !== null && String(value).trim() !== '';

function detectService(variables: Variables): Service {
  const { application, tool } = programPackages();
  const platform = PLATFORMS.map(([name, version]) => ({
    name: readVariable(variables, name),
    version: version && readVariable(variables, version),
  })).find(({ name }) => name !== undefined);
  if (application) return { name: application.name, version: application.version ?? platform?.version };
  return platform ?? tool ?? {};
}

function unknownServiceWarning(service: Service): string {
  const settings = { name: 'OTEL_SERVICE_NAME', version: 'OTEL_RESOURCE_ATTRIBUTES=service.version=1.0.0' };
  const fields = (['name', 'version'] as const).filter((field) => service[field] === undefined);
  const each = (text: (field: keyof Service) => string): string => fields.map(text).join(' and ');
  return (
    `${each((field) => `service.${field}`)} ${fields.length > 1 ? 'are' : 'is'} unknown; ` +
    `pass service: { ${fields.join(', ')} } to createLogging, set ${each((field) => settings[field])}, ` +
    `or give the application's package.json ${each((field) => `a ${field}`)}`
  );
}

function checkResourceOptions({ service, environment, resource }: ResourceOptions): void {
  checkOptions('service', service, ['name', 'version']);
  for (const field of ['name', 'version'] as const) {
    checkType(`service.${field}`, service?.[field], 'string');
    if (service?.[field]?.trim() === '') throw new TypeError(`service.${field} is empty; fill it in or leave it out`);
  }
  checkType('environment', environment, 'string');
  if (resource !== undefined && (typeof resource !== 'object' || resource === null || Array.isArray(resource))) {
    throw new TypeError('resource must be an object of attributes, or an OpenTelemetry Resource');
  }
}

function attributesOf(resource: ResourceOptions['resource'] = {}): Record<string, unknown> {
  const { attributes, merge } = resource as Attributes;
  const isResource =
    typeof attributes === 'object' && (typeof merge === 'function' || Object.keys(resource).length === 1);
  const entries = Object.entries((isResource ? attributes : resource) ?? {});
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** `key=value,key=value`, percent-encoded. An entry that is not one is skipped: the rest is still of use. */
function parseAttributeList(list: string): Attributes {
  const entries = list.split(',').map((entry) => /^([^=]+)=(.+)$/s.exec(entry.trim())?.slice(1).map(decodePart));
  return Object.fromEntries(entries.filter((entry) => entry !== undefined));
}

function decodePart(part: string): string {
  return percentDecoded(part.trim().replace(/^"(.*)"$/s, '$1'));
}

function infrastructure(variables: Variables): Attributes {
  const variable = (name: string): string | undefined => readVariable(variables, name);
  const host = process.getBuiltinModule('node:os').hostname();
  const inPod = variable('KUBERNETES_SERVICE_HOST') !== undefined;
  return {
    'host.name': host,
    'process.pid': process.pid,
    'k8s.namespace.name':
      variable('K8S_NAMESPACE_NAME') ?? (inPod ? (variable('POD_NAMESPACE') ?? podNamespace()) : undefined),
    'k8s.pod.name':
      variable('K8S_POD_NAME') ??
      (inPod ? (variable('POD_NAME') ?? podHostname(variable('HOSTNAME')) ?? host) : undefined),
  };
}

/** Kubernetes sets `HOSTNAME` to the pod's name, but servers such as Next.js reuse it for the address to listen on. */
function podHostname(value = ''): string | undefined {
  return /^(?!localhost$|\d+$)[a-z\d-]+$/.test(value) ? value : undefined;
}

function podNamespace(): string | undefined {
  try {
    return readFileSync(POD_NAMESPACE_FILE, 'utf8').trim() || undefined;
  } catch {
    // The pod does not mount a service account; the collector adds the namespace.
    return undefined;
  }
}

import { ATTR_SERVICE_NAME as NAME, ATTR_SERVICE_VERSION as VERSION } from '@opentelemetry/semantic-conventions';
import { checkOptions, checkType } from '../internal/option-checks.js';
import { percentDecoded } from '../internal/percent-decoding.js';
import { attempt } from '../library/call.js';
import type { Attributes } from '../library/logger.js';
import { programPackages } from './application-package.js';

/** §4's spelling, and the one that OpenTelemetry has since moved to. */
export const ENVIRONMENT = 'deployment.environment';
const RENAMED_ENVIRONMENT = 'deployment.environment.name';
const NAMESPACE_FILE = '/var/run/secrets/kubernetes.io/serviceaccount/namespace';
/** Kubernetes sets `HOSTNAME` to the pod's name, but servers such as Next.js reuse it for the address to listen on. */
const POD_HOSTNAME = /^(?!localhost$|\d+$)[a-z\d-]+$/;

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

type Service = NonNullable<ResourceOptions['service']>;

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
  const list = variable('OTEL_RESOURCE_ATTRIBUTES');
  const declared = list === undefined ? {} : parseAttributeList(list);
  const given = attributesOf(options.resource);
  // The OpenTelemetry SDK's default resource has a placeholder for a name.
  if (String(given[NAME]).startsWith('unknown_service')) delete given[NAME];
  const service = {
    name: firstText(options.service?.name, given[NAME], variable('OTEL_SERVICE_NAME'), declared[NAME]),
    version: firstText(options.service?.version, given[VERSION], declared[VERSION]),
  };
  const found = service.name && service.version ? service : detectService(variables);
  const { name = found.name, version = found.version } = service;
  if (name === undefined || version === undefined) warn?.(unknownServiceWarning({ name, version }));
  const environments = [given, declared].flatMap((source) => [source[ENVIRONMENT], source[RENAMED_ENVIRONMENT]]);
  const identity = {
    [NAME]: name ?? UNKNOWN_SERVICE[NAME],
    [VERSION]: version ?? UNKNOWN_SERVICE[VERSION],
    [ENVIRONMENT]: firstText(options.environment, ...environments, variable('NODE_ENV')),
  };
  // The identity is spread twice: first for its place in the line, last for its values.
  return { ...identity, ...detectHost(variable), ...declared, ...given, ...identity, [RENAMED_ENVIRONMENT]: undefined };
}

/** The first of these values that is not missing or blank, as text. */
const firstText = (...values: unknown[]): string | undefined =>
  values.map((value) => String(value ?? '')).find((text) => text.trim() !== '');

function detectService(variables: Variables): Service {
  const { application, tool } = programPackages();
  if (application?.version) return application;
  const [name, version] = PLATFORMS.find(([name]) => readVariable(variables, name)) ?? [];
  if (name === undefined) return application ?? tool ?? {};
  return {
    name: application?.name ?? readVariable(variables, name),
    version: version && readVariable(variables, version),
  };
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

function detectHost(variable: (name: string) => string | undefined): Attributes {
  const host = process.getBuiltinModule('node:os').hostname();
  let namespace = variable('K8S_NAMESPACE_NAME');
  let pod = variable('K8S_POD_NAME');
  if (variable('KUBERNETES_SERVICE_HOST')) {
    const { readFileSync } = process.getBuiltinModule('node:fs');
    // A pod that mounts no service account lacks the file; the collector then adds the namespace.
    namespace ??= variable('POD_NAMESPACE') ?? attempt(() => firstText(readFileSync(NAMESPACE_FILE, 'utf8').trim()));
    pod ??= variable('POD_NAME') ?? POD_HOSTNAME.exec(variable('HOSTNAME') ?? '')?.[0] ?? host;
  }
  return { 'host.name': host, 'process.pid': process.pid, 'k8s.namespace.name': namespace, 'k8s.pod.name': pod };
}

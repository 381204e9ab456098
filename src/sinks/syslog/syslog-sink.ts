import type { ConnectionOptions } from 'node:tls';
import type { Sink } from '../../delivery/sink.js';
import { checkChoice, checkOptions, checkWholeNumber } from '../../internal/option-checks.js';
import { SINK_OPTIONS, type SinkOptions, textSink } from '../text-sink.js';
import { type Connection, DatagramConnection, StreamConnection } from './connection.js';
import { FACILITIES, syslogFormatter } from './message.js';
import { SyslogWriter } from './writer.js';

/** PEM text, or its bytes. */
type Pem = string | Uint8Array;

/** The options of `syslogSink`. */
export interface SyslogSinkOptions extends SinkOptions {
  /** The default is `127.0.0.1`. */
  readonly host?: string | undefined;
  /** The default is 514, or 6514 for TLS. */
  readonly port?: number | undefined;
  /** The default is `'udp'`, or `'tls'` if `tls` is given. */
  readonly protocol?: 'udp' | 'tcp' | 'tls' | undefined;
  /** The default is `'user'`. */
  readonly facility?: keyof typeof FACILITIES | undefined;
  /** Options for Node's `tls.connect`. The server's certificate is verified. */
  readonly tls?:
    | {
        readonly ca?: Pem | readonly Pem[] | undefined;
        readonly cert?: Pem | undefined;
        readonly key?: Pem | undefined;
        readonly servername?: string | undefined;
        readonly [option: string]: unknown;
      }
    | undefined;
  /** A longer message is cut to a record that still parses. The default is 8,000 for UDP, and else 199,999. */
  readonly maxMessageBytes?: number | undefined;
  /** How much may wait for the server before the lowest severities are shed. The default is 16 MiB. */
  readonly maxQueueBytes?: number | undefined;
}

const PROTOCOLS = {
  // Just under the 8,096 bytes at which rsyslog cuts a message by default.
  udp: { port: 514, messageBytes: 8000, mostBytes: 65_507 },
  // Just under rsyslog's `maxFrameSize`. After a longer frame, it misreads all that follows on the connection.
  tcp: { port: 514, messageBytes: 199_999, mostBytes: undefined },
  tls: { port: 6514, messageBytes: 199_999, mostBytes: undefined },
};
/** What RFC 5424 obliges every server to take. */
const LEAST_MESSAGE_BYTES = 480;
const OWN_OPTIONS = ['host', 'port', 'protocol', 'facility', 'tls', 'maxMessageBytes', 'maxQueueBytes'];

/** Reads the keys and certificates now, so that a bad one is an error at start-up. */
function secureOptions(given: SyslogSinkOptions['tls'] = {}): ConnectionOptions {
  if (typeof given !== 'object' || given === null) {
    throw new TypeError('syslogSink tls must be an object, such as { ca }');
  }
  const options = given as ConnectionOptions;
  if ([options.ca ?? []].flat().some((pem) => !Buffer.from(pem).includes('-----BEGIN'))) {
    throw new TypeError('syslogSink tls.ca holds no certificate; give the PEM text itself, not the path of its file');
  }
  try {
    const secureContext = process.getBuiltinModule('node:tls').createSecureContext(options);
    return { rejectUnauthorized: true, secureContext, ...options };
  } catch (cause) {
    throw new TypeError('syslogSink tls cannot be used; give cert and key as matching PEM text', { cause });
  }
}

/** A sink that sends RFC 5424 messages to a syslog server. It connects at the first record, and never waits. */
export function syslogSink(options: SyslogSinkOptions = {}): Sink {
  checkOptions('syslogSink', options, [...OWN_OPTIONS, ...SINK_OPTIONS]);
  const { host = '127.0.0.1', protocol = options.tls ? 'tls' : 'udp', facility = 'user' } = options;
  checkChoice('syslogSink protocol', protocol, Object.keys(PROTOCOLS));
  checkChoice('syslogSink facility', facility, Object.keys(FACILITIES));
  const defaults = PROTOCOLS[protocol];
  checkWholeNumber('syslogSink port', options.port, 1, 65_535);
  checkWholeNumber('syslogSink maxMessageBytes', options.maxMessageBytes, LEAST_MESSAGE_BYTES, defaults.mostBytes);
  checkWholeNumber('syslogSink maxQueueBytes', options.maxQueueBytes, 1);
  if (typeof host !== 'string' || !/^[^\s/@]+$/.test(host) || /^[^:]*:\d+$/.test(host)) {
    throw new TypeError('syslogSink host must be a name or an address alone; give port and protocol as options');
  }
  if (options.tls !== undefined && protocol !== 'tls') {
    throw new TypeError(`syslogSink tls has no effect with protocol "${protocol}"; use protocol: 'tls'`);
  }

  const { port = defaults.port, maxMessageBytes = defaults.messageBytes } = options;
  const tls = protocol === 'tls' ? secureOptions(options.tls) : undefined;
  const connect = (): Connection =>
    protocol === 'udp' ? new DatagramConnection(host, port) : new StreamConnection(host, port, tls);
  return textSink(options, {
    name: 'syslog',
    destination: `syslog ${protocol} ${host} ${port}`,
    envelop: (format) => syslogFormatter(format, FACILITIES[facility], maxMessageBytes),
    open: (tracker) => new SyslogWriter(connect, tracker, options.maxQueueBytes, options.maxMessageBytes === undefined),
  });
}

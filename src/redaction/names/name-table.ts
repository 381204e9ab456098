import { anyOf } from '../text/reading.js';
import { isStandIn, isSyntaxToken, looksGenerated, looksRandom, readsAsWords } from '../values/plausibility.js';
import { each, type NameRow } from './name-kind.js';
import { PERSONAL_NAMES } from './personal-names.js';

const SECRET_KEYS = `priv authentication authorization signing sign encryption enc
  decryption crypto cipher master session client consumer app application account shared preshared
  subscription service admin root deploy webhook ssh tls ssl rsa pgp gpg hmac aes jwt security recovery activation
  developer functions write ingest integration role ecmwf ecmwfapirc cds cdsapirc mars polytope stripe openai
  sendgrid mailgun user sse_customer`;
const SECRET_TOKENS = 'access refresh auth api bearer session security csrf xsrf oauth private secret reset';
const SECRET_CODES =
  'auth authorization authentication access recovery backup verification mfa otp totp reset secret token';

/** Words before `key` that make it an ordinary one, even in a header or an environment variable. */
const ORDINARY_KEYS = `s3 object bucket cache partition sort primary foreign unique hash range row index map
  routing ordering message idempotency public pub publishable site lock group dedup lookup config project issue
  translation surrogate flag metric redis storage file blob shard tag label query item parent invalid missing unknown
  duplicate bad no err error ref`;

/** More words before `key` after which even a long random value is an id, a cursor or a public key. */
export const isIdQualifier = anyOf(`next last start end page paging evaluated continuation correlation trace request
  resource entity record document doc node peer host verify verification kms deduplication unit thread task`);

/** Words before `token` that make it a place in a list, a guard against repeats, or a part of a text. */
const ORDINARY_TOKENS = `page paging next prev previous continuation continue pagination cursor marker scroll skip delta
  after before resume forward backward starting position offset sequence checkpoint sync change lock concurrency version creation
  idempotency idempotence idempotent dedup deduplication correlation cancel cancellation first last per eos bos
  pad unk sep mask stop start end unexpected illegal design lexer syntax`;

const ORDINARY_PASSES =
  'first second third last final single multi two render compiler test tests low high band boarding';
const ORDINARY_PINS = 'gpio led input output version map';
const ORDINARY_SESSIONS = 'call room game upload stream media debug analytics';
const ORDINARY_SIDS = 'oracle service station stations site sensor statement account call message';
const PAYMENTS = 'card payment transaction';

/** AWS's idempotency tokens (Vault's `client_token` is a credential), base64 with its padding, and a package's folder. */
export const ORDINARY_NAME =
  /(?:^|[.:\s-])(?:[cC]lient(?:-?[rR]equest-?)?|[rR]equestClient)[tT]oken$|--client-token$|=$|(?:^|[./])node_modules\/[^.]+(?:\.dev)?$/;

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){4}[\da-f]{8}$/i;
/** A row's id: a MongoDB ObjectId, a ULID, a cuid, or a number after a label. */
const ROW_ID = /^(?:[\da-f]{24}|0[\dA-Z]{25}|c[a-z\d]{24}|[A-Za-z]+[_-]\d+)$/;
const isIssuedKey = (value: string): boolean => looksRandom(value) && !UUID.test(value) && !ROW_ID.test(value);

/** Whether the value is a secret under any name that ends in `Key`: it is too long for an id, and no hash in hex. */
export const isKeyMaterial = (value: string): boolean =>
  value.length >= 24 && /^(?=.*[a-z])(?=.*[A-Z])(?![a-z]{3,}[/_-])/.test(value.slice(0, 128)) && looksRandom(value);

const LICENCE_ID =
  /^(?:mit|isc|0?bsd|apache|[al]?gpl|gfdl|mpl|epl|eupl|cc0?|bsl|ofl|osl|afl|ecl|ms|artistic|unlicense|wtfpl|zlib|ncsa|other)(?:-(?:[a-z]{1,12}|\d(?:\.\d)?)){0,5}$/i;
/** A station's code or number, or a WIGOS, Windows or Twilio id. */
const PUBLIC_SID = /^(?:[A-Z]{0,5}\d{0,9}|[A-Z\d]{3,5}|\d-\d+-\d+-\w+|S-1-[\d-]+|[A-Z]{2}[\da-f]{32})$/;
/** Some generators use every printable character. */
const isSalt = (value: string): boolean =>
  !isStandIn(value) &&
  (looksGenerated(value.replace('base64:', '')) ||
    (value.length >= 24 && /(?:[!#%&*+;<>?@^|~].*){3}/.test(value.slice(0, 128))));
/** The label of a statement in an AWS policy. */
const POLICY_SID = /^(?:Stmt|Statement|VisualEditor|Allow|Deny|Enable|Public|AWS)[A-Z\d ][\w ]*$/;
const isPublicSid = (value: string): boolean => PUBLIC_SID.test(value) || POLICY_SID.test(value);

/** Whatever is under such a name is hidden whole. */
const PASSWORD = { rule: 'credential', verdict: 'hide', shape: 'password' } as const;
const KEY = { rule: 'credential', verdict: 'hide', shape: 'word' } as const;
/** An object under such a name may hold facts about the secret too. */
const TOKEN = { rule: 'credential', verdict: 'hide-scalar', shape: 'word' } as const;
const SESSION = { ...TOKEN, rule: 'session' } as const;
/** Such a name has everyday uses too. */
const WEAK = { ...TOKEN, weak: true } as const;
/** Such a name needs evidence from its value or its place. */
const DOUBTFUL = { rule: 'credential', verdict: 'scan', shape: 'word' } as const;

const isParsersToken = (value: string): boolean =>
  isSyntaxToken(value) || (/^[A-Za-z_]+$/.test(value) && (value.length < 8 || readsAsWords(value)));

/** Every sensitive name. Of the terms that a name ends with, the longest decides. */
export const NAME_TABLE: readonly NameRow[] = [
  {
    ...PASSWORD,
    runTogether: true,
    // `JSON.parse` quotes ten characters before a syntax error, which leaves `assword": `.
    // The rest are in the main languages of ECMWF's member states.
    terms: `password assword pass_word passwd pswd secret credential
      passwort kennwort de_passe wachtwoord paswoord contraseña contrasena contrasenya palavra_passe lösenord
      losenord adgangskode kodeord passord salasana lykilorð lykilord lozinka лозинка pasfhocal passwuert
      συνθηματικό συνθηματικο κωδικός_πρόσβασης κωδικος_προσβασης`,
    except: anyOf('non not no'),
  },
  {
    ...PASSWORD,
    terms: `pwd creds passcode pass_code secret_answer security_answer mdp senha parool geslo zaporka şifre sifre parola
      ${each('db user admin root smtp mail ftp ssh mysql pg redis proxy store key require auth', 'pass')}
      ${each('db user admin root mysql', 'pwd')} master_auth pw_hash pass_hash secret_binary kubeconfig`,
  },
  // ecFlow's word for a job without a password.
  { ...PASSWORD, terms: 'ecf_pass sms_pass', unless: (value) => value === 'FREE' },
  // In Kubernetes these hold a secret's name.
  { ...PASSWORD, terms: 'existing_secret pull_secret', unless: (value) => /^[a-z][a-z.-]{0,62}$/.test(value) },
  { ...PASSWORD, shape: 'phrase', runTogether: true, terms: `mnemonic ${each('pass seed recovery secret', 'phrase')}` },
  {
    ...KEY,
    runTogether: true,
    terms: `${each('api access secret private auth', 'key')} ${each(SECRET_TOKENS, 'token')}`,
  },
  {
    ...KEY,
    terms: `${each(SECRET_KEYS, 'key')} id_token secret_key_base access_key_id psk client_assertion saml_response
      tokens_access tokens_refresh tokens_id code_verifier github_pat gh_pat gitlab_pat totp_seed otp_seed`,
  },
  { ...KEY, terms: 'license_key licence_key', unless: (value) => LICENCE_ID.test(value) },
  { ...KEY, shape: 'digits', terms: each(SECRET_CODES, 'code') },
  { ...KEY, shape: 'header', runTogether: true, terms: 'authorization authorisation', except: anyOf(PAYMENTS) },
  {
    // Vendors' names for credentials, which mean something else beside a word or an id.
    ...DOUBTFUL,
    terms: `${each('primary storage query', 'key')} ${each('input output prompt completion', 'token')} sas pfx keytab
      connection_string plain_text assertion cryptogram pin_block key_block key_material authentication_material
      verification_value auth_response_value authentication_data pin_offset pin_validation_data verifier string_seed
      mfa_seed pfx_blob ${each('user activation pairing device registration confirmation invitation invite', 'code')}`,
    onlyIf: isIssuedKey,
  },
  {
    ...DOUBTFUL,
    terms: `${each('secondary stream streaming server device workspace instrumentation restricted', 'key')} key1 key2`,
    onlyIn: 'query-or-api-file',
    onlyIf: looksRandom,
  },
  { ...DOUBTFUL, terms: 'key', onlyIn: 'query-or-api-file', except: anyOf(ORDINARY_KEYS) },
  { ...DOUBTFUL, terms: 'salt pepper', except: anyOf('sea'), onlyIf: isSalt },
  { ...DOUBTFUL, terms: 'unexpected_token illegal_token', onlyIf: looksRandom },
  { ...TOKEN, runTogether: true, terms: 'token', except: anyOf(ORDINARY_TOKENS), unless: isSyntaxToken },
  { ...TOKEN, terms: each('expected unknown unrecognized unrecognised found actual', 'token'), unless: isParsersToken },
  { ...TOKEN, terms: 'client_request_token', unless: (value) => UUID.test(value) },
  { ...TOKEN, terms: `${each('password email', 'change_token')} account_creation_token` },
  { ...WEAK, shape: 'header', terms: 'auth basic_auth authentication bearer jwt csrf xsrf', except: anyOf('pam') },
  { ...WEAK, shape: 'password', terms: 'pass pw', except: anyOf(ORDINARY_PASSES) },
  { ...WEAK, shape: 'digits', terms: 'pin pin_code pin_number otp totp', except: anyOf(ORDINARY_PINS) },
  { rule: 'cookie', verdict: 'hide', shape: 'cookies', runTogether: true, terms: 'cookie cookie_jar' },
  { ...SESSION, runTogether: true, terms: 'session_id sess_id', except: anyOf(ORDINARY_SESSIONS) },
  { ...SESSION, weak: true, terms: 'session', except: anyOf('pam desktop xdg oracle') },
  { ...SESSION, weak: true, terms: 'sid', except: anyOf(ORDINARY_SIDS), unless: isPublicSid },
  {
    ...WEAK,
    rule: 'signed-url',
    terms: 'signature hmac',
    except: anyOf('function method type call file'),
    // A function's signature, or the one under a letter.
    unless: (value) => /^[\w.]*\(.*\)|^[A-Za-z]+,? [A-Za-z]+(?:[ ,.]|$)/.test(value),
  },
  { ...DOUBTFUL, rule: 'signed-url', terms: 'sig code ticket appid', onlyIn: 'query' },
  ...PERSONAL_NAMES,
];

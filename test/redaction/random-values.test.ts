// Each rule meets thousands of seeded values from its real alphabet.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { createRedactor } from '../../src/redaction/create-redactor.js';
import { looksGenerated, MAY_BE_GENERATED } from '../../src/redaction/values/plausibility.js';

const HIDDEN = '[REDACTED]';
const { text, key, secretUnder } = createRedactor();

const DIGITS = '0123456789';
const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const ALPHANUMERIC = DIGITS + LOWER + LOWER.toUpperCase();
const ALPHABETS = {
  d: DIGITS,
  h: `${DIGITS}abcdef`,
  H: `${DIGITS}ABCDEF`,
  l: DIGITS + LOWER,
  B: `${LOWER.toUpperCase()}234567`,
  a: ALPHANUMERIC,
  u: `${ALPHANUMERIC}-_`,
  b: `${ALPHANUMERIC}+/`,
  c: `${ALPHANUMERIC}./`,
  e: `${ALPHANUMERIC}-_.~`,
};

/** Values of a format, in which `<u22>` stands for 22 characters of the alphabet `u`. */
function valuesOf(format, count) {
  return Array.from({ length: count }, (_, seed) =>
    format.replace(/<(\w)(\d+)>/g, (_, name, length, at) => {
      const bytes = createHash('shake256', { outputLength: Number(length) })
        .update(`${format}${at}/${seed}`)
        .digest();
      return Array.from(bytes, (byte) => ALPHABETS[name][byte % ALPHABETS[name].length]).join('');
    }),
  );
}

/** The values that are not replaced, whole and alone, where the template has `§`. */
const missed = (template, values) =>
  values.filter((value) => text(template.replace('§', () => value)) !== template.replace('§', HIDDEN));

const SECRETS = [
  '<u22>',
  '<u32>',
  '<u43>',
  '<b43>=',
  '<b40>',
  '<a24>',
  '<h32>',
  '<B32>',
  '<h8>-<h4>-4<h3>-a<h3>-<h12>',
];

test.each([
  '/cb?code=§&state=1',
  'GET /maps?key=§ 200',
  '/a?ticket=§',
  '/a?access_token=§#top',
  'deploy --token § --verbose',
  'deploy --api-key=§',
  'Authorization: Bearer §',
  'sent Bearer § twice',
  'X-Auth-Token: §',
  'Cookie: §',
  'session: §',
  'password=§ user=ada',
  '{"client_secret":"§"}',
  'Invalid API key § given',
  'Refreshing token [§] now',
  'redis://app:§@cache',
])('random values go from %j', (template) => {
  expect(SECRETS.flatMap((format) => missed(template, valuesOf(format, 1000)))).toEqual([]);
});

test('percent-encoded base64 goes from a query', () => {
  const values = valuesOf('<b43>=', 2000).map(encodeURIComponent);
  expect([...missed('/a?key=§&n=1', values), ...missed('/a?code=§', values)]).toEqual([]);
});

test.each(['primaryKey', 'secondaryKey', 'key1', 'storageKey'])(
  "Azure's %s goes with any of its kinds of value",
  (name) => {
    const values = ['<b43>=', '<b86>==', '<h32>', '<u43>'].flatMap((format) => valuesOf(format, 500));
    expect(values.filter((value) => !secretUnder(name, [])(value))).toEqual([]);
    expect(missed(`{"${name}":"§"}`, values)).toEqual([]);
  },
);

const FORMATS = `ghp_<a36> github_pat_<a22>_<a59> glpat-<u20> gloas-<h64> glagent-<u50> GR1348941<u20> glsa_<a32>_<h8>
  glc_<b80>= eyJrIjoi<b80>= xoxb-<d12>-<d13>-<a24> xoxd-<b90>= AKIA<B16> AIza<u35> ya29.<u90> 1//0<u100> 4/0A<u70>
  sk_live_<a24> whsec_<b32> sk-<a48> sk-proj-<u100> sk-ant-api03-<u95> sk_<h48> hf_<a34> gsk_<a52> csk-<l48> fw_<a24>
  secret_<a43> SG.<u22>.<u43> key-<h32> hvs.<u90> oy2<l43> EAA<a120> LTAI<a20> AKCp<a69> sl.<u140> MT<a24>.<u6>.<u38>
  1.A<u50>.<u300> gAAAAAB<u176> gAAAAAB<u91>== sha256~<u43> CCIPAT_<a22>_<h40> bkua_<h40> pul-<h40> HRKU-<u60> nfp_<a36>
  pscale_tkn_<u43> sb_secret_<u31> dckr_pat_<u27> SWMTKN-1-<l50>-<l25> tskey-auth-<a12>-<a32> nvapi-<u64> lsv2_pt_<h32>_<h10>
  NRAK-<B27> sqp_<h40> figd_<u40> PMAK-<h24>-<h34> xkeysib-<h64>-<a16> dp.st.prd.<a43> dt0c01.<B24>.<B64>
  sntrys_<b100>=_<b43> ATATT3<u180>=<H8> fm2_<b200>= ops_eyJ<b250> ABSK<b128> IQoJb3JpZ2lu<b400>== <u3>8Q~<e34>
  <a52>JQQJ99<a26> <b76>+ASt<b5>A== <b76>ACDb<b5>Q== <b33>+ASb<b6>= <b33>AzCa<b6>= <b42>+ACR<b6> <u44>AzFu<u5>w==
  <a14>.atlasv1.<a67> <d10>:AA<u33> <h32>-us<d2> $1$<c8>$<c22> $5$<c16>$<c43> $6$rounds=5000$<c16>$<c86> $2b$12$<c53>
  $y$j9T$<c22>$<c43> $apr1$<c8>$<c22> $P$<c31> $argon2id$v=19$m=65536,t=3,p=4$<b22>$<b43> $scrypt$ln=16,r=8,p=1$<b22>$<b43>
  $pbkdf2-sha256$29000$<c22>$<c43> pbkdf2_sha256$600000$<a22>$<b43>= pbkdf2:sha256:600000$<a16>$<h64>
  scrypt:32768:8:1$<a16>$<h128> SCRAM-SHA-256$4096:<b22>==$<b43>=:<b43>= {SSHA}<b32> md5<h32> *<H40> AQAAAAIAAYag<b70>==`;

test.each(FORMATS.split(/\s+/))('a token of the format %s goes whole', (format) => {
  expect(missed('got §, retrying', valuesOf(format, 1000))).toEqual([]);
});

test.each(['sha512-<b86>==', 'sha256-<b43>=', '<b20>Pw==', '<b40>Pwd=', '<u43>', '<u21>', '<h64>', '<B26>'])(
  'digests and ids of the format %s come through whole, in text and as keys',
  (format) => {
    const values = valuesOf(format, 3000);
    const texts = values.flatMap((value) => [value, `{"integrity":"${value}","n":1}`, `etag ${value} matches`]);
    expect(texts.filter((given) => text(given) !== given)).toEqual([]);
    if (format.endsWith('=')) expect(values.filter((value) => key(value, []) !== 'scan')).toEqual([]);
  },
);

test.each([
  '+44 20 <d4> <d4>',
  '+49<d11>',
  '+33 6 <d2> <d2> <d2> <d2>',
  '+1 (415) <d3>-<d4>',
  '+354 <d3> <d4>',
  '+90.5<d2>.<d3>.<d4>',
])('telephone numbers of the format %s go', (format) => {
  expect(missed('Texted §, twice', valuesOf(format, 1000))).toEqual([]);
});

test('the quick test of the environment lets through every value that looks generated', () => {
  const alphabets = [LOWER, 'abc-/', 'abcdxzQ_/', 'aB. ', 'ab1-', 'abcdefgh12.', 'ABC7', ALPHANUMERIC];
  const values = Array.from({ length: 8000 }, (_, index) => {
    const alphabet = alphabets[index % alphabets.length];
    const bytes = createHash('sha256').update(String(index)).digest();
    return Array.from(bytes.subarray(0, 8 + (index % 25)), (byte) => alphabet[byte % alphabet.length]).join('');
  }).filter(looksGenerated);
  expect(values.length).toBeGreaterThan(2000);
  expect(values.filter((value) => !MAY_BE_GENERATED.test(value))).toEqual([]);
});

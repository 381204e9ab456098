import type { TextRule } from '../rule.js';
import { readsAsWords } from '../values/plausibility.js';
import { anyOf, atWordStart, matchEnd, spanAt, textAt } from './reading.js';

// Patterns say `x{8}x*` for `x{8,}`, which would take stack for each character.

/** A sticky pattern, in a function so that start-up does not have to make it. */
type Pattern = () => RegExp;

const format = (triggers: string, find: TextRule['find']): TextRule => ({ name: 'token-prefix', triggers, find });

/** A secret that is one of the prefixes, exactly, then at least 20 characters of the alphabet that are not words. */
function prefixes(list: string, alphabet: Pattern): TextRule {
  const isPrefix = anyOf(list);
  return format(atWordStart(list), (text, start, end) => {
    if (!isPrefix(text.slice(start, end))) return undefined;
    const body = textAt(alphabet(), text.slice(end, end + 64), 0);
    if (body.length < 20 || readsAsWords(body) || /^(?:[a-z]{2,12}[_./-]){3}|^(?:[A-Z]{2,12}_){3}/.test(body))
      return undefined;
    return { start, end: matchEnd(alphabet(), text, end) };
  });
}

/** A secret that follows a trigger and a gap, which both stay. */
function after(triggers: string, patterns: () => [gap: RegExp, secret: RegExp]): TextRule {
  return format(triggers, (text, _, end) => {
    const [gap, secret] = patterns();
    return spanAt(secret, text, matchEnd(gap, text, end));
  });
}

/** A secret whose mark comes after `offset` of its characters. */
const marked = (triggers: string, offset: number, pattern: Pattern): TextRule =>
  format(triggers, (text, start) => spanAt(pattern(), text, start - offset));

/** Secrets that start a word, by their triggers. */
const TOKENS: Readonly<Record<string, Pattern>> = {
  // GitHub, GitLab and Grafana.
  'ghp_ gho_ ghu_ ghs_ ghr_ github_p': () => /gh[pousr]_[A-Za-z\d]{16}\w*|github_pat_\w{20}\w*/y,
  'glpat- gldt- glrt- glrtr- glptt- glcbt- gloas- glft- glimt- glagent- glsoat- glffct- glwt- glsa_ gr0000000': () =>
    /(?:gl(?:(?:pat|dt|rtr?|ptt|cbt|oas|ft|imt|agent|soat|ffct|wt)-|sa_)|GR1348941)[\w-]{16}[\w=-]*(?:\.\w\w\.\w+)?/y,
  // Slack, AWS, Google, Stripe, OpenAI and Anthropic.
  'xox xapp-': () => /xoxd-[\w%+/=]{20}[\w%+/=]*|(?:xox[a-z](?:\.xox[a-z])?|xapp)-\d[\w-]{8}[\w-]*/y,
  'akia asia abia acca': () => /A(?:KI|SI|BI|CC)A[A-Z\d]{16}(?![A-Za-z\d])/y,
  'aiza gocspx-': () => /AIza[\w-]{30}[\w-]*|GOCSPX-[\w-]{16}[\w-]*/y,
  'ya29.': () => /ya29\.(?:\w\.)?[\w-]{16}(?:[\w.+/-]*[\w+/-])?/y,
  '0//0 0/0a': () => /(?:1\/\/0|4\/0A)[\w-]{40}[\w-]*/y,
  'sk_live sk_test rk_live rk_test whsec_': () => /(?:[sr]k_(?:live|test)|whsec)_[A-Za-z\d+/]{8}[\w+/=]*/y,
  'sk-': () =>
    /sk-(?:(?:proj|ant|svcacct|admin|or|None|lf)-[\w-]{16}|(?=[a-z]{0,24}[A-Z\d])[A-Za-z\d]{20})[\w-]*|sk_[\da-f]{48}\b/y,
  // npm, Hugging Face, Groq, Replicate, xAI, Perplexity, Cerebras, Fireworks, Render, Notion and PyPI.
  'npm_ hf_ gsk_ r8_ xai- pplx- csk-': () => /(?:npm_|hf_|gsk_|r8_|xai-|pplx-|csk-)[A-Za-z\d]{30}[A-Za-z\d]*/y,
  'fw_ rnd_ secret_': () => /(?:(?:fw|rnd)_(?=[a-z]{0,24}[A-Z\d])[A-Za-z\d]{24,32}|secret_[A-Za-z\d]{43})\b/y,
  'pypi-': () => /pypi-Ag[\w-]{16}[\w-]*/y,
  // SendGrid, Mailgun, Vault, DigitalOcean, Databricks, Shopify and NuGet.
  'sg. key-': () => /SG\.[\w-]{16,64}\.[\w-]{16}[\w-]*|(?<![\w-])key-[\da-f]{32}\b/y,
  'hvs. hvb. hvr.': () => /hv[sbr]\.[\w-]{20}[\w-]*/y,
  'dop_v1 doo_v1 dor_v1 dapi': () => /(?:do[por]_v1_|dapi)[\da-f]{32}[\da-f]*/y,
  'shpat_ shpss_ shpca_ shppa_': () => /shp(?:at|ss|ca|pa)_[A-Za-z\d]{24}[A-Za-z\d]*/y,
  oy0: () => /oy2[a-z\d]{43}\b/y,
  // Meta and Square, Alibaba Cloud, Artifactory, Dropbox, and a Discord bot's token.
  eaa: () => /(?<![+/])EAA(?!AAA)[A-Za-z\d]{60}[A-Za-z\d]*(?![+/=])\b/y,
  'ltai akcp': () => /(?<![+/])(?:LTAI[A-Za-z\d]{12,20}|AKCp[A-Za-z\d]{60,80})\b/y,
  'sl.': () => /sl\.(?:u\.)?[\w-]{100}[\w=-]*/y,
  'mt mj mz nj nz odc odg odk otc otg otk': () => /[MNO][A-Za-z\d]{23,27}\.[\w-]{6}\.[\w-]{27,40}(?![\w-])/y,
  // Microsoft Entra's refresh tokens and codes.
  '0.a': () => /[01]\.A[\w-]{20,200}\.[\w-]{100}[\w-]*/y,
  // Password hashes: crypt and its modular formats, then Django, Werkzeug, PostgreSQL, LDAP and MySQL.
  '$0$ $2a$ $2b$ $2x$ $2y$ $y$ $gy$ $p$ $h$ $s$ $apr1$ $sha1$ $md5 $argon2 $scrypt$ $pbkdf2 $bcrypt': () =>
    /\$(?:[1567yPHS]|2[abxy]?|gy|apr1|sha1|md5(?:,rounds=\d+)?|argon2(?:id|i|d)|scrypt|pbkdf2[\w-]{0,8}|bcrypt-sha256)\$(?![\d$]{6}\$)[\w$=,./+]{24}[\w$=,./+]*(?<!,)/y,
  'pbkdf2_sha argon2$ bcrypt$ bcrypt_sha scrypt$ scrypt:0 scram-sha-0': () =>
    /(?:(?:pbkdf2_sha\d{1,3}|argon2|bcrypt(?:_sha256)?|scrypt|SCRAM-SHA-(?:1|256))|(?:pbkdf2:sha\d{1,3}|scrypt)(?::\d{1,8}){1,3})\$[\w$=,./+:]{24}[\w$=,./+:]*(?<![,:])/y,
  'pbkdf2:sha {ssha {sha {md5} {smd5} {crypt} {pbkdf2 md5 *0 *a *b *c *d *e *f': () =>
    /pbkdf2:sha\d{1,3}(?::\d{1,8})?\$[\w$]{24}[\w$]*|\{(?:S?SHA\d{0,3}|S?MD5|CRYPT|PBKDF2[\w-]{0,8})\}[\w$=./+]{13}[\w$=./+]*|md5[\da-f]{32}\b|\*[\dA-F]{40}(?![\w./-])/y,
};

/** Tokens that their issuers mark, password hashes, and URLs whose path is the secret. */
export const TOKEN_FORMAT_RULES: readonly TextRule[] = [
  ...Object.entries(TOKENS).map(([triggers, pattern]) =>
    format(atWordStart(triggers), (text, start) => spanAt(pattern(), text, start)),
  ),
  // OpenStack's Fernet tokens, OpenShift, CircleCI, Buildkite, Pulumi, Heroku, Vercel, Netlify, Cloudflare, PlanetScale,
  // Supabase, Docker, Tailscale, NVIDIA, Together, Pinecone, LangSmith, Tavily, Weights & Biases, New Relic, SonarQube,
  // Figma, Linear, Postman, Square, Brevo, HubSpot, age, RubyGems and Clojars.
  prefixes(
    `gAAAAA sha256~ CCIPAT_ CCIPRJ_ bkua_ bkaa_ bkct_ pul- HRKU- vcp_ vck_ nfp_ nfc_ nfo_ nfu_ cfut_ cfat_ pscale_tkn_
    pscale_pw_ pscale_oauth_ sbp_ sb_secret_ dckr_pat_ dckr_oat_ SWMTKN-1- tskey- nvapi- tgp_v1_ pcsk_ lsv2_ tvly-
    api_org_ wandb_v1_ NRAK- NRII- sqp_ squ_ sqa_ figd_ lin_api_ ntn_ PMAK- sq0atp- sq0csp- xkeysib- xsmtpsib- pat-na1-
    pat-eu1- AGE-SECRET-KEY- rubygems_ CLOJARS_`,
    () => /[\w-]*(?:=|%3D){0,2}/y,
  ),
  // Doppler and Dynatrace, whose tokens have dots.
  prefixes('dp.pt. dp.st. dp.sa. dp.ct. dt0c01. dt0s01.', () => /(?:[\w.-]*[\w-])?/y),
  // In base64: Grafana, Sentry, Atlassian, Fly.io, 1Password, Artifactory, Amazon's Bedrock, session and login tokens,
  // and ASP.NET Identity's password hashes.
  prefixes(
    `glc_ eyJrIjoi sntrys_ sntryu_ ATATT ATCTT ATBB fo1_ fm1r_ fm2_ ops_eyJ cmVmdGtu ABSK bedrock-api-key- IQoJb3JpZ2lu
    FwoGZXIvYXdz Atza| Atzr| AQAAAAEAACcQ AQAAAAIAAYag`,
    () => /[\w+/=-]*/y,
  ),
  // Microsoft Entra's client secrets, and the keys of Azure's services and of Azure DevOps.
  marked('0q~', 3, () => /[\w~.-]{3}\dQ~[\w~.-]{31,34}/y),
  marked('jqqj00', 52, () => /[A-Za-z\d]{52}JQQJ99[A-Za-z\d]{18}[A-Za-z\d]*={0,2}/y),
  marked('+ast +aba +amc acdb apim', 76, () => /[A-Za-z\d+/]{76}(?:\+A(?:St|Ba|MC)|ACDb|APIM)[A-Za-z\d+/]{6}==/y),
  marked('+asb +aeh +arm', 33, () => /(?<![A-Za-z\d+/])[A-Za-z\d+/]{33}\+A(?:Sb|Eh|Rm)[A-Za-z\d+/]{6}=/y),
  marked('azca aiot azeg', 33, () => /(?<![A-Za-z\d+/])[A-Za-z\d+/]{33}(?:AzCa|AIoT|AZEG)[A-Za-z\d+/]{6}=/y),
  marked('+acr azse', 42, () => /(?<![A-Za-z\d+/])[A-Za-z\d+/]{42}(?:\+ACR|AzSe)[A-Za-z\d+/]{6}(?![A-Za-z\d+/])/y),
  marked('azfu', 44, () => /[\w-]{44}AzFu[\w-]{6}==/y),
  // Terraform Cloud, Telegram and Mailchimp.
  marked('.atlasv0.', 14, () => /[A-Za-z\d]{14}\.atlasv1\.[\w=-]{40}[\w=-]*/y),
  ...[7, 8, 9, 10, 11].map((offset) => marked('0:aa', offset, () => /(?<!\w)\d{8,12}:AA[\w-]{32,34}(?![\w-])/y)),
  marked('-us0', 32, () => /(?<!\w)[\da-f]{32}-us\d\d?\b/y),
  // Webhooks of Slack, Discord, Telegram, Microsoft Teams and Zapier.
  after('hooks.slack.com/', () => [/(?:services|workflows|triggers)\//y, /[\w/]{16}[\w/]*/y]),
  after('/api/webhooks/', () => [/\d{15,22}\//y, /[\w-]{32}[\w-]*/y]),
  after('/bot0', () => [/\d{5,12}:/y, /[\w-]{30}[\w-]*/y]),
  after('office.com/webhook', () => [/(?:b2)?\//y, /[\w@/-]{36}[\w@/-]*/y]),
  after('hooks.zapier.com/', () => [/hooks\/catch\//y, /\d{4,12}\/[\w/]+/y]),
];

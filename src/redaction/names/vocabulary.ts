import { anyOf } from '../text/reading.js';

/** Endings that leave any name's meaning as it was: `auth_header`, `phone2`. */
export const FORM_ENDING = /(?:value|header|string|str|raw|base64|b64|hex|v?\d{1,3})$/;

/** Endings that name one copy or form of a credential: `password_confirmation`, `API_KEY_PROD`. */
export const VARIANT_ENDING =
  /(?:hash(?:ed)?|digest|salt|plain(?:text)?|clear(?:text)?|text|(?:en|de)(?:crypted|coded)|data|bytes|pem|json|contents?|material|input|param|list|map|confirm(?:ation)?|repeat|again|old|new|current|previous|primary|secondary|backup|prod(?:uction)?|staging|dev|test|live|db|admin|root|github)$/;

/** Words before any term that make the name a count. */
export const isCountingWord = anyOf('max min num total count n');

/** Words of a name that may well hold a boolean: `hasPassword`. */
export const isFlagWord = anyOf(`has have is was use uses using with without require requires required need needs allow
  enable disable show hide include skip send should can must no remember save store check verify valid invalid missing
  accept force reset change same enabled disabled empty random generate onetime`);

/** Words that name a fact about a secret rather than the secret: `token.type`, `PASSWORD_FILE`. */
export const isMetadataWord = anyOf(`type kind name names id ids arn ref label count length len size limit max min
  level total usage input output prompt completion budget rate cost index position line column offset start end status state
  result outcome reason error errors decision policy rule rules method mode scheme provider source location origin owner
  issuer iss audience aud subject sub scope scopes role roles permission permissions purpose version format algorithm
  alg encoding prefix fingerprint expiry expires expiration exp iat nbf ttl lifetime age timeout duration interval time
  timestamp date at ms seconds minutes hours days path file filename dir url uri endpoint host port domain server
  service namespace region bucket store storage manager cache field strength attempts retries valid invalid present set
  missing active secure httponly samesite only site rotation reset change check validation consent mismatch failure
  success empty found public description title comment currency amount integrity long short weak stdin js ts mjs cjs json yaml yml txt py md`);

/** Field names, which a list of fields holds beside the sensitive ones. */
export const isFieldWord = anyOf('user username login address title description text key code profile openid');

/** More things and their fields, which count as steps of a path such as `team.slug`. */
export const isPathWord = anyOf(`user account customer member owner author profile company org organization team group
  project order item product body header query param req request session setting read write repo plan tier slug sku
  avatar bio locale language timezone theme tag price quantity country city`);

/** The words of a validator's message that say what is wrong. */
export const isComplaintWord = anyOf(`required mandatory invalid valid missing incorrect wrong expired empty blank too
  already least most between exactly contain include match allowed expected enter provide`);

/** The other words of such a message, besides the common ones and the field's name. */
export const isMessageWord = anyOf(`field value input format more less fewer longer shorter equal contains character
  characters chars letter letters digit digits numbers symbol symbols special upper lower case uppercase lowercase
  capital length short long small big weak common strong enough taken exists registered needs cant doesnt dont isnt
  confirm confirmation same different current old spaces address name date past future first last received nan s email
  password passwords path exceed greater meet requirements`);

/** Words that go on with a sentence, or name a state or a type, where a value might have stood. */
export const isCommonWord =
  anyOf(`a an the this that these those it its is are was were be been has have had does do did
  not no none nil null undefined true false yes ok on off must should can cannot could may might will would shall to of
  for from in into at by with without and or but if when while as than then because since after before via per please
  see use try only too also still already now again all any some one we you your they there which what how such
  required optional missing invalid valid expired revoked empty blank unset unknown incorrect wrong bad mismatch
  malformed unauthorized unauthenticated forbidden denied rejected refused accepted granted failed failure error success
  successful succeeded enabled disabled changed updated created deleted removed refreshed rotated reset set sent
  verified provided present absent found hidden masked redacted omitted filtered unavailable unable unexpected expected
  unsupported pending skipped timeout timed connection permission request response signature minimum maximum n/a
  string str number int integer boolean bool object array buffer function void never async await new typeof return
  added respectively basic bearer digest oauth oauth2 oidc jwt saml ldap kerberos anonymous healthy unhealthy degraded
  ascending descending refreshing`);

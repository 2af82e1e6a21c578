// Finds credentials in a URL, such as the token of a link that resets a password.

/** Nearly every text has none of these words, and needs no closer look. */
const SUSPECT =
  /token|passw|pwd|secret|oobcode|reset|magic|verif|confirm|invit|callback|activat|unlock|login|sign.?in|auth/i;
const PARAMETER = /[?&#;]([\w.[\]-]{1,60})=([^&#?\s"']{6,})/g;
/** Paging tokens, promotion codes and click ids have none of these names. */
const SECRET_NAME =
  /(reset|password|recovery|confirm(ation)?|verif(y|ication)|activation|invit(e|ation)|unlock|magic(.?link)?|(\b|_)o?auth(entication|orization)?|access|refresh|session|login|sign.?in|bearer|\bid).?(token|secret)\]?$|(reset|recovery).?(code|key)$|(\b|_)(pass(word|wd)|pwd|(client.?)?secret|oobCode|token_hash)\]?$/i;
/** On a page for one of these, a parameter with a vague name is a credential too. */
const SECRET_PAGE =
  /\/[^/?#]*(password|reset(?![a-z])|magic.?link|verify|verification|confirm(?!ation\b|ed)|invit|callback|activate|unlock|login)[^?#]*/i;
const VAGUE_NAME = /^(token|key|code)$/i;
/** Under these names a short value may be a promotion or a status. */
const LONG_SECRET_NAME =
  /(activat(e|ion)|confirm(ation)?|verif(y|ication)|unlock|login|sign.?in|magic|invit(e|ation)|(\b|_)o?auth(orization)?).?(code|key|hash)\]?$/i;
const PATH_TOKEN =
  /\/(?:(?:reset|forgot|new|set)[-_]?password|password[-_/]?reset|magic[-_]?link|(?:verify|confirm)[-_]?email|activate)\/((?=[\w-]*\d)[\w-]{20,})/gi;
/** As in `https://user:password@host`. */
const URL_PASSWORD = /:\/\/[^/\s:@]{1,200}:([^/\s@]{1,200})@/g;
/** In JSON that was sent as a string. */
const JSON_PASSWORD = /"\w{0,30}password"\s?:\s?"([^"\\]{1,200})"/gi;
/** A promotion code has words in it, either between dashes or in capitals. */
const isRandom = (value: string) =>
  value.length >= 20 &&
  !/(^|[-_])[a-z]{2,}[-_][a-z]*[g-z][a-z]+([-_]|$)/.test(value) &&
  !(/^[A-Z\d_-]*[G-Z][A-Z]{4}[A-Z\d_-]*$/.test(value) && value.split(/\d+/).length < 4);
/** What a site has put in a secret's place, or a setting that is none. A JWT has a kind of its own. */
const NO_SECRET =
  /redact|remov|mask|hidden|filter|^(undefined|false|forgot(ten)?|changed?|expired|[*x]+|[<[{].*)$|^eyJ[\w-]+\./i;

export const mayHaveSecret = (text: string) =>
  /[/?"]/.test(text) && (SUSPECT.test(text) || text.includes("@"));

export function findSecrets(text: string): string[] {
  const isSecretPage = SECRET_PAGE.test(
    text.slice(0, 2000).replace(/^\w+:\/\/[^/]*|(\?|#(?![!/])).*=.*/g, ""),
  );
  const inQuery = Array.from(text.matchAll(PARAMETER))
    .filter(
      ([, name, value]) =>
        SECRET_NAME.test(name) ||
        ((LONG_SECRET_NAME.test(name) || (isSecretPage && VAGUE_NAME.test(name))) &&
          isRandom(value)),
    )
    .map(([, , value]) => value);
  const elsewhere = [PATH_TOKEN, URL_PASSWORD, JSON_PASSWORD].flatMap((pattern) =>
    Array.from(text.matchAll(pattern), ([, value]) => value),
  );
  return [...inQuery, ...elsewhere].filter((value) => !NO_SECRET.test(value));
}

const PASSWORD_KEY =
  /(pass(word|wd|code|phrase)|secret)[_ -]?(confirm(ation)?|again|repeat)?$|^(pwd|otp|cv[cv]|authorization|cookies?)$/i;
const TOKEN_KEY = /token|secret|passw|(api|write|access).?key|auth|cookie|signature/i;

/** Whether a property's name shows its text to be a credential. `token: "ETH"` is none. */
export function isCredential(key: string, text: string): boolean {
  if (PASSWORD_KEY.test(key)) return !/^(|true|false|yes|no|null|undefined)$/i.test(text);
  const shortest = /(token|key)$/i.test(key) ? 6 : 12;
  return TOKEN_KEY.test(key) && text.length >= shortest && /\d/.test(text) && !/[\s/]/.test(text);
}

export interface CheckOptions {
  /** Reports duplicates, broken values, and what a vendor cuts or refuses. On by default. */
  audit?: boolean;
  /** Reports e-mail addresses, payment card numbers, JWTs and secrets in URLs. On by default. */
  personalData?: boolean;
  /** Validates pages' properties and the traits of users and groups. On by default. */
  calls?: boolean;
  /** Reads the hits of advertising pixels. On by default. */
  pixels?: boolean;
  /** Codes that are not reported, such as `"DuplicateEvent"`. */
  ignore?: string | string[];
  /** Also fails if a part of the input or the plan was skipped with a warning. */
  strict?: boolean;
}

/**
 * One advertising pixel or other tracker, as data. A hit is read as a flat list of parameters, in
 * which a JSON body's values have their path as their name, such as `context.page.url`.
 */
export interface Pixel {
  /** The id in recordings, snapshots and plans. It must never change. */
  source: string;
  label: string;
  /** Matches the host and path of a hit. Its groups become the parameters `$1` and `$2`. */
  url: RegExp;
  /** The values that a hit's parameters must have. */
  needs?: Record<string, RegExp>;
  /** Matches the whole URL of a request that is blocked, but only repeats a hit or has no event. */
  repeats?: RegExp;
  /** Matches the host and path of its script. */
  script?: RegExp;
  /** Its parameters are in the path, with `;` between them. */
  hasPathParameters?: boolean;
  /** Its events are in the body, so a hit whose body was not kept cannot be checked. */
  needsBody?: boolean;
  /** The key of the list, in a JSON body that has several events. */
  list?: string;

  /** These name parameters. Of several, the first that the hit has is used. */
  account: string[];
  event: string[];
  /** The event's name if the hit has none of those. */
  defaultEvent: string;
  page: [url: string, referrer?: string, title?: string];
  time?: string;
  /** A hit's copies have the same values for these. */
  identity?: string[];
  /** Parameters that hold more parameters, as JSON or as a list with `;` between its items. */
  nested?: string[];
  /** Matches the site's own parameters. Its first group, if it matches, is the property's name. */
  custom: RegExp;
  /** Matches the fields for contact data, which must be hashed. */
  contact?: RegExp;
  /** Matches the events that the script sends by itself, at times that a test does not control. */
  automatic?: RegExp;
  /** The value of a parameter which says that the visitor has denied consent. */
  denied?: [parameter: string, value: RegExp];
  readsDataLayer?: boolean;
}

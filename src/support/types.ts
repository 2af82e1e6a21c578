/** One property of an event's schema: its name and type, never its plain value. */
export interface EventProperty {
  propertyName: string;
  propertyType: string;
  /**
   * An object's properties. For a list: each primitive's type name once, and for each object or
   * list item, an array of its own children.
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- code written for 3.x indexes into it unchecked
  children?: any;
  /** Dev and staging, with a `publicEncryptionKey`. */
  encryptedPropertyValue?: string;
  /** The planned events and variants that this property does not fit. */
  failedEventIds?: string[];
  /** The planned events and variants that this property fits. */
  passedEventIds?: string[];
}

/** What a list's `children` holds. */
export type ListChild = string | EventProperty[] | ListChild[];

/** The Iglu schemas that a Snowplow event names. Page views, pings and structured events name none. */
export interface IgluNames {
  event?: string;
  /** For each list in `$entities`, the URI of each of its items. */
  entities?: Record<string, string[]>;
}

/** An event as the API takes it. The backend fixes this format. */
export interface WireEvent {
  apiKey: string;
  appName: string;
  appVersion: string;
  libVersion: string;
  env: string;
  libPlatform: string;
  messageId: string;
  trackingId: string;
  createdAt: string;
  sessionId: string;
  streamId: string;
  samplingRate: number;
  type: "event";
  eventName: string;
  eventProperties: EventProperty[];
  avoFunction: boolean;
  eventId: string | null;
  eventHash: string | null;
  publicEncryptionKey?: string;
  eventSpecMetadata?: unknown;
  validatedBranchId?: string;
}

export type Values = Record<string, unknown>;

export interface ParsedEvent {
  schema: EventProperty[];
  /** The properties as they were during the call, without prototypes. Absent for `trackSchema`. */
  values?: Values;
  /** The limit that cut the event short, in words. */
  limit?: string;
  /** The caller's own object, on which a plugin may have left a note. */
  given?: unknown;
  /** In dev and staging, made in the track method. */
  callSite?: Error;
}

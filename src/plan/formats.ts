import { format } from "@cfworker/json-schema";

type Test = (text: string) => boolean;

/** Trackers and ajv also take an offset without its colon or its minutes. */
const withFullOffset = (text: string) =>
  text.replace(
    /(:\d\d(?:\.\d+)?[+-]\d\d)(\d\d)?$/,
    (_, start, minutes) => `${start}:${minutes ?? "00"}`,
  );

/** Where the library's verdict differs from that of the validators in teams' pipelines. */
const ADJUSTED: Record<string, Test> = {
  time: (text) => format.time(withFullOffset(text)),
  "date-time": (text) => format["date-time"](withFullOffset(text)),
  uuid: (text) => format.uuid(text.replace(/^urn:uuid:/i, "")),
  hostname: (text) => format.hostname(text.replace(/\.$/, "")),
  email: (text) => format.email(text) && /[.:]/.test(text.slice(text.lastIndexOf("@"))),
  // Snowplow's own name for it, in Iglu Central's schema of self-describing data.
  "strict-uri": format.uri,
  // The library's own pattern for this can take exponential time.
  url: (text) => /^(https?|ftp):\/\/[^\s/]\S*$/i.test(text),
};

export const FORMATS = new Map(Object.entries({ ...format, ...ADJUSTED }));

export const formatNamed = (name: unknown): Test | undefined => FORMATS.get(name as string);

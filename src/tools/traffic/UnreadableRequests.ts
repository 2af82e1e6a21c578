// The requests that could not be read, and whether each of those is an error.
import QuickLRU from "quick-lru";
import { digest } from "../hashOf.js";
import { listSome } from "../text.js";
import type { BodyErrorKind } from "../vendors/common/body.js";
import type { TrafficRequest } from "../vendors/common/Vendor.js";
import type { Unreadable } from "./decodeRequest.js";
import type { SeenRequest } from "./SeenRequest.js";

/** A forwarded copy of a request, its twin, arrives shortly before or after the original. */
const MAX_TWINS = 10_000;

/** The text never quotes the request, which contains keys. */
export interface RequestInputError {
  text: string;
  kind?: BodyErrorKind;
  /** The request's number, from 1. */
  place: number;
}

/** The same for a request and for its twin, which may go to another host. */
const twinKeyOf = ({ url }: TrafficRequest) => digest(url.pathname + url.search);

export class UnreadableRequests {
  private found: (RequestInputError & {
    twinKey?: string;
    isForwarded?: boolean;
    lookalike?: string;
  })[] = [];
  /** How many requests were read, and how many of those were forwarded, by their twins' key. */
  private twins = new QuickLRU<string, { read: number; forwarded: number }>({ maxSize: MAX_TWINS });

  get inputErrors(): RequestInputError[] {
    return this.unexplained().filter(({ lookalike }) => !lookalike);
  }

  /** For unreadable requests that resemble a vendor's only by their path. */
  get lookalikeWarning(): string | undefined {
    const places = this.unexplained().flatMap(({ lookalike }) => lookalike ?? []);
    if (!places.length) return undefined;
    return `Not checked, since the body cannot be read and only the path is like an analytics vendor's: ${listSome([...new Set(places)])}.`;
  }

  addError(error: RequestInputError): void {
    this.found.push(error);
  }

  noteRead(request: SeenRequest): void {
    const key = twinKeyOf(request);
    const twins = this.twins.get(key) ?? { read: 0, forwarded: 0 };
    this.twins.set(key, twins);
    twins.read++;
    if (request.isForwarded) twins.forwarded++;
  }

  add(request: SeenRequest, { vendor, error, isSure }: Unreadable, place: number): void {
    const { url } = request;
    this.found.push({
      text: `a request to ${vendor.label} cannot be read: ${error.message}`,
      kind: error.kind,
      place,
      twinKey: error.kind === "missing" ? twinKeyOf(request) : undefined,
      isForwarded: request.isForwarded || vendor.hasUniqueUrl?.(url),
      // A path's start may hold a key.
      lookalike: isSure ? undefined : url.host + url.pathname.replace(/[\w-]{24,}/g, "…"),
    });
  }

  /** A forwarded request often appears once without its body, which is no error. */
  private unexplained() {
    const used = new Map<string, number>();
    return this.found.filter(({ twinKey = "", isForwarded }) => {
      const twins = this.twins.get(twinKey);
      const taken = used.get(twinKey) ?? 0;
      if (!twins || taken >= (isForwarded ? twins.read : twins.forwarded)) return true;
      used.set(twinKey, taken + 1);
      return false;
    });
  }
}

// Where an issue occurred: in which lines of a file or in which tests, and on which pages.
import { attempt } from "../../../support/safely.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { maskPath } from "../personalData/maskPath.js";

const MAX_PLACES = 10;
const MAX_PAGES = 3;

export interface Origin {
  place: string;
  /** The page's path. It never has the query, where personal data is usual. */
  page?: string;
}

export function originOf({
  origin,
  envelope = {},
}: Pick<TrafficEvent, "origin" | "envelope">): Origin | undefined {
  if (!origin) return undefined;
  const path = attempt(() => new URL(String(envelope.url)).pathname) ?? envelope.page;
  return {
    place: origin,
    page: typeof path === "string" ? maskPath(path.slice(0, 1000)) : undefined,
  };
}

export class Origins {
  private pagesByPlace = new Map<string, Set<string>>();

  get isFull(): boolean {
    return this.pagesByPlace.size > MAX_PLACES;
  }

  add(origin: Origin | undefined): this {
    if (!origin) return this;
    const pages = this.pagesByPlace.get(origin.place) ?? new Set();
    if (origin.page && pages.size < MAX_PAGES) pages.add(origin.page);
    this.pagesByPlace.set(origin.place, pages);
    return this;
  }

  get lines(): string[] {
    const lines = Array.from(this.pagesByPlace, ([place, pages]) =>
      pages.size ? `in ${place}, on ${[...pages].join(", ")}` : `in ${place}`,
    );
    return this.isFull ? [...lines.slice(0, MAX_PLACES), "and in more places"] : lines;
  }
}

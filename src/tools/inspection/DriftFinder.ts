import type { Values } from "../../AvoSchemaParser.js";
import { simplify } from "../../validation/nearMiss.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { clip, type Finding } from "./IssueList.js";

/** Event and property names together. Apps that put ids into names would have no end of them. */
const MAX_NAMES = 100_000;
/** Types that say nothing of what a property is meant to be. */
const VAGUE = new Set(["null", "unknown", Withheld.EMPTY, Withheld.ANY]);

/** An event, or a place in its properties. All items of a list share one. */
interface Place {
  /** Empty for the event itself; else such as `items[].sku`. */
  path: string;
  /** The first that was seen. */
  type?: string;
  /** The earlier name that this one nearly repeats. */
  twin?: string;
  children?: Map<string, Place>;
  items?: Place;
}

/** Remembers the first spelling, and gives it if `name` is another. */
function findTwin(spellings: Map<string, string>, key: string, name: string): string | undefined {
  if (!spellings.has(key)) spellings.set(key, name);
  return spellings.get(key) === name ? undefined : spellings.get(key);
}

/** Finds the issues that need no plan. What came first is taken to be right. */
export class DriftFinder {
  private events = new Map<string, Place>();
  private eventSpellings = new Map<string, string>();
  private propertySpellings = new Map<string, string>();
  private firstUses = new Map<string, { eventName: string; type: string }>();
  private names = 0;

  constructor(private onFull: () => void) {}

  /** What a plan covers gets no issue here. `isCovered` is asked of top-level properties. */
  find(
    fullName: string,
    values: Values,
    isNameCovered: boolean,
    isCovered: (name: string) => boolean,
  ): Finding[] {
    const eventName = clip(fullName);
    const findings: Finding[] = [];
    let event = this.events.get(eventName);
    if (!event && this.hasRoom()) {
      const twin = isNameCovered
        ? undefined
        : findTwin(this.eventSpellings, simplify(eventName), eventName);
      event = { path: "", twin };
      this.events.set(eventName, event);
    }
    if (event?.twin !== undefined && !isNameCovered) {
      const message = `The name is nearly the same as "${event.twin}".`;
      findings.push({ code: "SimilarEventNames", propertyName: "", message });
    }
    if (event) this.visitObject(event, values, eventName, findings, isCovered);
    return findings;
  }

  private hasRoom(): boolean {
    if (this.names < MAX_NAMES) return !!++this.names;
    this.onFull();
    return false;
  }

  private visitObject(
    parent: Place,
    object: Values,
    eventName: string,
    findings: Finding[],
    isCovered?: (name: string) => boolean,
  ): void {
    const children = (parent.children ??= new Map<string, Place>());
    for (const key in object) {
      const name = clip(key);
      let place = children.get(name);
      if (!place) {
        if (!this.hasRoom()) continue;
        const prefix = parent.path && parent.path + ".";
        const path = clip(prefix + name);
        place = {
          path,
          twin: findTwin(this.propertySpellings, clip(prefix + simplify(name)), path),
        };
        children.set(name, place);
      }
      if (isCovered?.(key)) continue;
      if (place.twin !== undefined) {
        const message = `"${place.path}" is nearly the same name as "${place.twin}".`;
        findings.push({ code: "SimilarPropertyNames", propertyName: place.path, message });
      }
      this.visit(place, object[key], eventName, findings);
    }
  }

  private visit(place: Place, value: unknown, eventName: string, findings: Finding[]): void {
    const exact = typeOfValue(value);
    if (VAGUE.has(exact)) return;
    const type = exact === "int" || exact === "float" ? "number" : clip(exact);
    const { path } = place;

    const isConsistent = type === (place.type ??= type);
    if (!isConsistent) {
      const message = `"${path}" arrives as both ${place.type} and ${type}.`;
      findings.push({ code: "InconsistentType", propertyName: path, message });
    }
    const first = this.firstUses.get(path);
    if (!first) this.firstUses.set(path, { eventName, type });
    else if (isConsistent && first.type !== type && first.eventName !== eventName) {
      const message = `"${path}" is ${type} here, but ${first.type} on "${first.eventName}".`;
      findings.push({ code: "GlobalTypeMismatch", propertyName: path, message });
    }

    if (value instanceof Withheld) return;
    if (type === "object") this.visitObject(place, value as Values, eventName, findings);
    if (type === "list" && (place.items || this.hasRoom())) {
      const items = (place.items ??= { path: clip(path + "[]") });
      for (const item of value as unknown[]) this.visit(items, item, eventName, findings);
    }
  }
}

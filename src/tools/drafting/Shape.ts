import type { Values } from "../../support/types.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { vendorOf } from "../vendors/registry.js";
import { isDataKey, isPersonal } from "./dataKeys.js";

/** An object with more keys than this is a map, and its keys are forgotten. */
export const MAX_FIELDS = 1000;

/** The type of an empty string from a vendor that also sends `null` as one. */
export const BLANK = "blank";

/** All that was seen at one path, as counts, so the order of events does not matter. */
export class Shape {
  count = 0;
  /** For each source, how often each type came. */
  readonly types = new Map<string, Map<string, number>>();
  /** How many objects came with their keys. */
  objects = 0;
  /** Unset once there were too many. */
  fields: Map<string, Shape> | undefined = new Map();
  /** The first object's keys that look like data. One that every later object has too is a name. */
  readonly suspects = new Map<string, Shape>();
  /** For the values under keys that are data. */
  rest?: Shape;
  items?: Shape;
  /** False as long as only a library has added it, and the app has not sent it. */
  isWanted = false;

  add(value: unknown, source: string, isWanted: boolean): void {
    const type = value === "" && vendorOf(source)?.sendsNullAsBlank ? BLANK : typeOfValue(value);
    this.count++;
    this.isWanted ||= isWanted;
    this.countType(source, type, 1);
    if (value instanceof Withheld) return;

    if (type === "list") {
      for (const item of value as unknown[])
        (this.items ??= new Shape()).add(item, source, isWanted);
    } else if (type === "object") {
      this.objects++;
      for (const key in value as Values)
        this.addField(key, (value as Values)[key], source, isWanted);
    }
  }

  addField(key: string, value: unknown, source: string, isWanted: boolean): void {
    this.placeFor(key, this.objects === 1).add(value, source, isWanted);
  }

  merge(other: Shape): this {
    const isFirst = !this.objects;
    this.count += other.count;
    this.objects += other.objects;
    this.isWanted ||= other.isWanted;
    other.types.forEach((counts, source) =>
      counts.forEach((count, type) => this.countType(source, type, count)),
    );
    if (other.items) (this.items ??= new Shape()).merge(other.items);
    if (other.rest) (this.rest ??= new Shape()).merge(other.rest);
    if (!other.fields) this.dropNames();
    for (const [key, field] of [...(other.fields ?? []), ...other.suspects]) {
      this.placeFor(key, isFirst).merge(field);
    }
    return this;
  }

  private placeFor(key: string, isFirstObject: boolean): Shape {
    const known = this.fields?.get(key) ?? this.suspects.get(key);
    if (known) return known;
    if (!isDataKey(key)) return this.newField(key) ?? (this.rest ??= new Shape());
    if (isFirstObject && !isPersonal(key)) return this.suspects.set(key, new Shape()).get(key)!;
    return (this.rest ??= new Shape());
  }

  private countType(source: string, type: string, count: number): void {
    let counts = this.types.get(source);
    if (!counts) this.types.set(source, (counts = new Map()));
    counts.set(type, (counts.get(type) ?? 0) + count);
  }

  private newField(key: string): Shape | undefined {
    if (this.fields?.size === MAX_FIELDS) this.dropNames();
    return this.fields?.set(key, new Shape()).get(key);
  }

  private dropNames(): void {
    this.fields?.forEach((field) => (this.rest ??= new Shape()).merge(field));
    this.fields = undefined;
  }
}

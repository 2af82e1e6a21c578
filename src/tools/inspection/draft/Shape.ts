import type { Values } from "../../../AvoSchemaParser.js";
import { typeOfValue, Withheld } from "../../../validation/Withheld.js";
import { isDataKey } from "./dataKeys.js";

/** An object with more names than this is a map, and its names are let go. */
const MAX_FIELDS = 1000;

/** The type of GA4's empty text, which is also how it sends `null`. */
export const BLANK = "blank";

/** All that was seen at one place. It holds only sums, so the order of events leaves no trace. */
export class Shape {
  count = 0;
  /** For each source, how often each type came. */
  readonly types = new Map<string, Map<string, number>>();
  /** How many objects came with their keys. */
  objects = 0;
  /** Unset once there were too many. */
  fields: Map<string, Shape> | undefined = new Map();
  /** For the values under keys that are data. */
  rest?: Shape;
  items?: Shape;
  /** False while only a library has added it, of its own accord. */
  isWanted = false;

  add(value: unknown, source: string, isWanted: boolean): void {
    const type = value === "" && source === "ga4" ? BLANK : typeOfValue(value);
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
    const field = this.fields?.get(key) ?? (isDataKey(key) ? undefined : this.newField(key));
    (field ?? (this.rest ??= new Shape())).add(value, source, isWanted);
  }

  merge(other: Shape): this {
    this.count += other.count;
    this.objects += other.objects;
    this.isWanted ||= other.isWanted;
    other.types.forEach((counts, source) =>
      counts.forEach((count, type) => this.countType(source, type, count)),
    );
    if (other.items) (this.items ??= new Shape()).merge(other.items);
    if (other.rest) (this.rest ??= new Shape()).merge(other.rest);
    if (!other.fields) this.dropNames();
    other.fields?.forEach((field, key) => {
      (this.fields?.get(key) ?? this.newField(key) ?? (this.rest ??= new Shape())).merge(field);
    });
    return this;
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

import { isContainer, typeOf } from "../support/typeOf.js";

/** Stands for a value of which only the schema has arrived. */
export class Withheld {
  /** The type of a list item without children: an object or a list, the schema does not say. */
  static readonly EMPTY = "empty";
  /** The type of a value that its sender could not name. */
  static readonly ANY = "any";

  /** The type "null" is `null` or `undefined`: the schema does not say. */
  constructor(
    readonly type: string,
    /** Whether the sender's own validation said that the value fails for a planned event's id. */
    readonly hasFailed?: (id: string) => boolean,
  ) {}

  toJSON(): null | undefined {
    return this.type === "null" ? null : undefined;
  }
}

export const typeOfValue = (value: unknown) =>
  value instanceof Withheld ? value.type : typeOf(value);

export function hasWithheld(value: unknown): boolean {
  return (
    value instanceof Withheld || (isContainer(value) && Object.values(value).some(hasWithheld))
  );
}

/** A schema lists each primitive type once, so such a list may be longer than it looks. */
export function mayBeLonger(list: unknown[]): boolean {
  return list.some((item) => item instanceof Withheld && item.type !== Withheld.EMPTY);
}

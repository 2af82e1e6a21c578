// Turns a TypeScript type into the JSON Schema of its values.
import type TypeScript from "typescript";
import type { Json } from "../../../../support/json.js";
import { escapePattern } from "../../../text.js";
import type { Opened } from "./openProgram.js";

type Type = TypeScript.Type;

export const membersOf = (type: Type): Type[] => (type.isUnion() ? type.types : [type]);

export function isAbsent({ ts }: Opened, { flags }: Type): boolean {
  return !!(flags & (ts.TypeFlags.Undefined | ts.TypeFlags.Void | ts.TypeFlags.Never));
}

export const typeOfSymbol = ({ checker, file }: Opened, symbol: TypeScript.Symbol) =>
  checker.getTypeOfSymbolAtLocation(symbol, file);

export const descriptionOf = ({ ts, checker }: Opened, symbol: TypeScript.Symbol) =>
  ts.displayPartsToString(symbol.getDocumentationComment(checker)) || undefined;

/** The tags that generators of JSON Schema read from a comment, such as `@minimum 1`. */
function rulesInTags({ ts, checker }: Opened, symbol: TypeScript.Symbol): Json {
  const tags = symbol.getJsDocTags(checker).flatMap(({ name, text }) => {
    const value = ts.displayPartsToString(text).trim();
    if (/^(pattern|format)$/.test(name)) return [[name, value]];
    const isLimit = /^((exclusiveM|m)(in|ax)imum|m(in|ax)(Length|Items)|multipleOf)$/.test(name);
    return isLimit ? [[name, /^-?[\d.]+$/.test(value) ? Number(value) : value]] : [];
  });
  return Object.fromEntries(tags) as Json;
}

/** A type that contains itself is checked down to where it comes again. */
const MAX_DEPTH = 8;

/** `omitted` is the key that has the event's name. */
export function schemaOfObject(
  opened: Opened,
  type: Type,
  around: Type[] = [],
  omitted?: string,
): Json {
  const { ts, checker } = opened;
  const [properties, required]: [Json, string[]] = [Object.create(null), []];
  for (const symbol of checker.getPropertiesOfType(type)) {
    const own = typeOfSymbol(opened, symbol);
    const absent = membersOf(own).filter((member) => isAbsent(opened, member));
    if (symbol.name === omitted || absent.length === membersOf(own).length) continue;
    properties[symbol.name] = {
      ...schemaOfType(opened, own, [...around, type]),
      ...rulesInTags(opened, symbol),
      description: descriptionOf(opened, symbol),
    };
    if (!(symbol.flags & ts.SymbolFlags.Optional) && !absent.length) required.push(symbol.name);
  }
  const rest = checker.getIndexInfosOfType(type)[0]?.type;
  return {
    type: "object",
    ...(Object.keys(properties).length > 0 && { properties }),
    ...(required.length > 0 && { required }),
    additionalProperties:
      !!rest && !isAbsent(opened, rest) && schemaOfType(opened, rest, [...around, type]),
  };
}

/** A tuple has a property for each of its places and, unless it ends in a rest, a literal length. */
function schemaOfList(opened: Opened, type: Type, item: Type, around: Type[]): Json {
  const items = schemaOfType(opened, item, around);
  const places = type.getProperties().filter(({ name }) => /^\d+$/.test(name));
  if (!places.length) return { type: "array", items };
  const length = typeOfSymbol(opened, type.getProperty("length")!);
  return {
    type: "array",
    items: places.map((place) => schemaOfType(opened, typeOfSymbol(opened, place), around)),
    minItems: places.filter(({ flags }) => !(flags & opened.ts.SymbolFlags.Optional)).length,
    additionalItems: !membersOf(length)[0].isNumberLiteral() && items,
  };
}

function schemaOfMember(opened: Opened, type: Type, around: Type[]): Json {
  const { ts, checker } = opened;
  const { TypeFlags: Flags } = ts;
  // A branded type, such as `string & { brand: "id" }`, is sent as its primitive.
  const has = (flags: number) =>
    (type.isIntersection() ? type.types : [type]).some((each) => each.flags & flags);
  if (type.isStringLiteral() || type.isNumberLiteral())
    return { type: typeof type.value, enum: [type.value] };
  if (has(Flags.BooleanLiteral))
    return { type: "boolean", enum: [checker.typeToString(type) === "true"] };
  if (type.flags & Flags.TemplateLiteral) {
    const { texts } = type as TypeScript.TemplateLiteralType;
    return { type: "string", pattern: `^${texts.map(escapePattern).join("[^]*")}$` };
  }
  if (has(Flags.StringLike) || type.symbol?.name === "Date") return { type: "string" };
  if (has(Flags.NumberLike | Flags.BigIntLike)) return { type: "number" };
  if (has(Flags.Null)) return { type: "null", enum: [null] };
  if (has(Flags.NonPrimitive)) return { type: ["object", "array"] };
  if (!has(Flags.Object) || around.includes(type) || around.length > MAX_DEPTH) return {};
  const item = type.getProperty("length") && type.getNumberIndexType();
  if (item) return schemaOfList(opened, type, item, [...around, type]);
  const isAnything = !type.getProperties().length && !checker.getIndexInfosOfType(type).length;
  return isAnything ? {} : schemaOfObject(opened, type, around);
}

export function schemaOfType(opened: Opened, type: Type, around: Type[]): Json {
  const members = membersOf(type).filter((member) => !isAbsent(opened, member));
  const schemas = members.map((member) => schemaOfMember(opened, member, around));
  if (schemas.some((schema) => !schema.type)) return {};
  const byType = new Map<unknown, Json>();
  const others: Json[] = [];
  for (const schema of schemas) {
    const values = byType.get(schema.type)?.enum as unknown[] | undefined;
    if (!schema.enum) others.push(schema);
    else if (values) values.push(...(schema.enum as unknown[]));
    else byType.set(schema.type, schema);
  }
  // The compiler writes `boolean` as `true | false`.
  const isWhole = ({ type: name, enum: values }: Json) =>
    name === "null" || (name === "boolean" && (values as unknown[]).length === 2);
  const literals = Array.from(byType.values());
  const types = Array.from(new Set(schemas.flatMap((schema) => schema.type)));
  const typed = { type: types.length > 1 ? types : types[0] };
  if (!others.length && !literals.every(isWhole))
    return { ...typed, enum: literals.flatMap((each) => each.enum) };
  const ruled = [
    ...others.filter((each) => Object.keys(each).length > 1),
    ...literals.filter((each) => !isWhole(each)),
  ];
  const isOneRule = ruled.length < 2 && !ruled[0]?.enum;
  return isOneRule ? { ...ruled[0], ...typed } : { anyOf: [...others, ...literals] };
}

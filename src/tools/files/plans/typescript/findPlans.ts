// Finds the declarations of a file that could be its tracking plan.
import type TypeScript from "typescript";
import type { Opened } from "./openProgram.js";
import { descriptionOf, isAbsent, membersOf, typeOfSymbol } from "./schemaOfType.js";

type Type = TypeScript.Type;

/** Earlier ones say more. */
export const FORMS = ["a map of events", "a union of events", "a list of names"] as const;

export interface PlannedType {
  name: string;
  description?: string;
  /** It is absent if the declaration says nothing about the event's properties. */
  properties?: Type;
  /** The key of `properties` that has the event's name, if they stand side by side. */
  nameKey?: string;
  /** The event has no key for its properties, although others of its union do. */
  hasNone?: boolean;
}

export interface FoundPlan {
  name: string;
  node: TypeScript.Node;
  form: (typeof FORMS)[number];
  events: PlannedType[];
}

const NAME_KEYS = [
  "name",
  "event",
  "eventName",
  "event_name",
  "type",
  "eventType",
  "event_type",
  "action",
  "kind",
];
const PROPERTIES_KEYS = [
  "properties",
  "props",
  "params",
  "parameters",
  "payload",
  "data",
  "event_properties",
  "eventProperties",
];

function literalsOf(type: Type): string[] | undefined {
  const members = membersOf(type);
  return members.every((each) => each.isStringLiteral())
    ? members.map((each) => each.value)
    : undefined;
}

function asMap(opened: Opened, type: Type): PlannedType[] | undefined {
  const { TypeFlags: Flags } = opened.ts;
  const isProperties = (each: Type) =>
    isAbsent(opened, each) ||
    !!(each.flags & (Flags.Null | Flags.Any | Flags.Unknown | Flags.NonPrimitive)) ||
    (!!(each.flags & (Flags.Object | Flags.Intersection)) &&
      !each.getCallSignatures().length &&
      !(each.getProperty("length") && each.getNumberIndexType()));
  const events = (type.isUnion() ? [] : type.getProperties()).map((symbol) => ({
    name: symbol.name,
    description: descriptionOf(opened, symbol),
    properties: typeOfSymbol(opened, symbol),
  }));
  return events.every(({ properties }) => membersOf(properties).every(isProperties))
    ? events
    : undefined;
}

function asUnion(opened: Opened, type: Type): PlannedType[] | undefined {
  const members = membersOf(type);
  const typeAt = (member: Type, key: string) => {
    const symbol = member.getProperty(key);
    return symbol && typeOfSymbol(opened, symbol);
  };
  const namesAt = (member: Type, key: string) => literalsOf(typeAt(member, key) ?? member);
  const nameKey = NAME_KEYS.find((key) =>
    members.every((member) => member.getProperty(key) && namesAt(member, key)),
  );
  const isBag = (each?: Type) =>
    each && membersOf(each).some(({ flags }) => !(flags & primitiveFlags(opened)));
  const key = PROPERTIES_KEYS.find((each) => members.some((member) => isBag(typeAt(member, each))));
  // A single type with other fields beside the name is an envelope, and not the events' properties.
  if (!nameKey || (members.length < 2 && !key)) return undefined;
  return members.flatMap((member) =>
    namesAt(member, nameKey)!.map((name): PlannedType => {
      const properties = key ? typeAt(member, key) : member;
      return { name, properties, nameKey: key ? undefined : nameKey, hasNone: !properties };
    }),
  );
}

const primitiveFlags = ({ ts: { TypeFlags: Flags } }: Opened) =>
  Flags.StringLike | Flags.NumberLike | Flags.BooleanLike | Flags.Null | Flags.Undefined;

/** The texts in an object or a list, at any depth. Without `as const`, only the expressions have them. */
function namesInValue(opened: Opened, node: TypeScript.Node, depth = 0): string[] | undefined {
  const { ts, checker } = opened;
  const all = (nodes: readonly TypeScript.Node[]) => {
    const lists = nodes.map((each) => namesInValue(opened, each, depth + 1));
    return lists.every(Boolean) ? (lists as string[][]).flat() : undefined;
  };
  if (depth > 20) return undefined;
  if (ts.isArrayLiteralExpression(node)) return all(node.elements);
  if (ts.isObjectLiteralExpression(node)) {
    // A list of descriptions, as in `{ name: "a", description: "…" }`, has other texts too.
    const named = node.properties.find((each) => /^(name|event)$/.test(each.name?.getText() ?? ""));
    return all(named ? [named] : node.properties);
  }
  if (ts.isPropertyAssignment(node) || ts.isVariableDeclaration(node))
    return node.initializer && all([node.initializer]);
  if (ts.isCallExpression(node))
    return node.expression.getText() === "Object.freeze" ? all(node.arguments) : undefined;
  if (
    ts.isAsExpression(node) ||
    ts.isSatisfiesExpression?.(node) ||
    ts.isSpreadElement(node) ||
    ts.isSpreadAssignment(node)
  )
    return all([node.expression]);
  const literals = literalsOf(checker.getTypeAtLocation(node));
  if (literals || !ts.isIdentifier(node)) return literals;
  const symbol = checker.getSymbolAtLocation(node);
  const target =
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return target?.valueDeclaration && all([target.valueDeclaration]);
}

function planOf(opened: Opened, name: string, symbol: TypeScript.Symbol): FoundPlan[] {
  const { ts, checker } = opened;
  const isType =
    symbol.flags & (ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Interface | ts.SymbolFlags.Enum);
  const type = isType ? checker.getDeclaredTypeOfSymbol(symbol) : undefined;
  const value = symbol.valueDeclaration;
  const names =
    (type && literalsOf(type)) ??
    (value && ts.isVariableDeclaration(value) ? namesInValue(opened, value) : undefined);
  const lists = [
    type && asMap(opened, type),
    type && asUnion(opened, type),
    names && [...new Set(names)].map((each) => ({ name: each })),
  ];
  const at = lists.findIndex((events) => events?.length);
  const [node] = symbol.declarations ?? [];
  return node ? [{ name, node, form: FORMS[Math.max(at, 0)], events: lists[at] ?? [] }] : [];
}

/** Every type and constant of the file, exported or not. One that is no plan has no events. */
export function findPlans(opened: Opened): FoundPlan[] {
  const { ts, checker, file } = opened;
  const { Alias, Variable, Type: AnyType } = ts.SymbolFlags;
  const module = checker.getSymbolAtLocation(file);
  const isOwn = (symbol: TypeScript.Symbol) =>
    symbol.declarations?.some((each) => each.getSourceFile() === file);
  const locals = checker.getSymbolsInScope(file, Variable | AnyType).filter(isOwn);
  const byName = new Map(
    [...locals, ...(module ? checker.getExportsOfModule(module) : [])].map((each) => [
      each.name,
      each,
    ]),
  );
  return Array.from(byName).flatMap(([name, symbol]) =>
    planOf(opened, name, symbol.flags & Alias ? checker.getAliasedSymbol(symbol) : symbol),
  );
}

// The one list of the headers under which teams and vendors keep each fact of a plan.
import { plainText } from "./cellText.js";
import { parseType } from "./parseType.js";

/** Each pattern matches a whole header, in lower case and with single spaces. Earlier ones win. */
const SYNONYMS = {
  event: [
    /(\w+ )?event ?name|name of (the )?event/,
    /((analytics|tracking|tracked|custom|ga4?|posthog|mixpanel|amplitude|segment|firebase) )?events?( key| title)?/,
    /object name/,
    /(nom(bre|e)? d[eo]l? (l )?)?(eventos?|événements?)|ereignis|(имя |название )?событи[ея]|(イベント|事件)(名称?)?|이벤트( ?명| 이름)?/,
  ],
  /** One property in a row. */
  property: [
    /(event )?(property|prop|parameter|param|attribute) ?(name|key)?/,
    /(field|trait|dimension)( name)?/,
    /campo|champ|feld|поле|propiedad|propriedade|propriété|eigenschaft|par[áâa]metro|paramètre|параметр|свойство/,
  ],
  /** Any number of properties in a cell. */
  properties: [
    /((event|key|custom|additional|extra|main|tracked) )*(properties|props|parameters|params|attributes|fields|payload|metadata)( (sent|tracked|captured|included|keys|names|fields|summary|shape|schema))?/,
    /(event )?data( sent| captured)?/,
    /propiedades|propriedades|propriétés|eigenschaften|par[áâa]metros|paramètres|параметры|свойства/,
    // These languages have no plural, and a list may have a single name.
    /(パラメータ|プロパティ)ー?名?|파라미터|매개변수|속성|(参数|參數|属性|屬性|字段)名?/,
  ],
  requiredProperties: [
    /(required|mandatory) (event )?(properties|props|parameters|params|attributes|fields)/,
  ],
  optionalProperties: [/optional (event )?(properties|props|parameters|params|attributes|fields)/],
  userProperties: [/(user|people|person|profile) (properties|traits|attributes)|traits/],
  type: [
    /((event )?(property|parameter|param) )?(value|data) ?type/,
    /(param(eter)? |field )?type|format/,
    /tipo|typ|тип|型|タイプ|타입|类型|類型/,
  ],
  required: [
    /(is )?(property )?(is )?(required|mandatory|req)( optional| y n)?|optional required|requirement|always (sent|present)/,
    /obligatorio|obrigatório|obligatoire|requis|pflicht(feld)?|обязательн\S+|必須|필수|必填/,
  ],
  optional: [/(is )?(property )?(is )?optional/],
  nullable: [/(is )?nullable/],
  isList: [/(is )?(property )?(value )?(is )?(array|list)/],
  values: [
    /(property )?(enum(eration)?( values| options)?|(allowed|accepted|possible|valid|permitted) values)/,
  ],
  format: [/(value |data |string )?format/],
  pinned: [/(pinned|const(ant)?) value/],
  pattern: [/(property )?(regexp?|pattern)/],
  minimum: [/(number property value )?min(imum)?( value)?/],
  maximum: [/(number property value )?max(imum)?( value)?/],
  minLength: [/(string property value )?min(imum)? length/],
  maxLength: [/(string property value )?max(imum)? length/],
  minItems: [/(array )?min(imum)? items/],
  maxItems: [/(array )?max(imum)? items/],
  uniqueItems: [/(array )?unique items/],
  isInteger: [/(number )?is integer/],
  /** Whether a property is an event's or a user's. */
  scope: [/property (type|scope)|scope/],
  /** Whether a row is an event, a call such as `identify`, or a bundle. */
  kind: [/(event|object|call) type|call/],
  variant: [/(event )?variant( name)?/, /version/],
  platform: [/platforms?/],
  bundle: [/property bundle name/],
  usedBundles: [/event property bundle names?|property group names/],
  eventStatus: [/event (schema )?status/, /status/],
  propertyStatus: [/property (schema )?status/],
  eventDescription: [/(trigger )?(event|object) (description|definition)/],
  propertyDescription: [/(property|parameter) (description|definition)/],
  description: [/description/],
};

export type Column = keyof typeof SYNONYMS;
export type Columns = Partial<Record<Column, number>>;

/** Any other header that ends in such a word is a list too, as in `Core properties` or `param_2`. */
const ENDS_LIKE_LIST = /\b(propert(y|ies)|props?|param(eter)?s?|attributes|fields|payload)( \d+)?$/;
const NOT_THE_EVENTS =
  /\b(user|people|person|profile|ga4|example|sample|forbidden|prohibited|disallowed|excluded|never|not?|removed|deprecated|old|has|of)\b/;

export const LIST_COLUMNS = ["properties", "requiredProperties", "optionalProperties"] as const;
const SCOPE = /^(event|user|system|super|group|people|person|profile|global|item)\b/i;

const PATTERNS = Object.entries(SYNONYMS).map(
  ([column, patterns]) =>
    [column as Column, patterns.map(({ source }) => new RegExp(`^(?:${source})$`))] as const,
);

/** A note in brackets is not part of a header, as in `Event name (snake_case)`. */
export const normalizeHeader = (header: string) =>
  plainText(header.slice(0, 200))
    .replace(/\(s\)/g, "s")
    .replace(/\([^]*?\)/g, "")
    .replace(/([a-z])([A-Z])/g, (pair, a: string, b: string) =>
      / /.test(header) ? pair : `${a} ${b}`,
    )
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, " ")
    .trim();

export function columnsByHeader(headers: string[]): Columns {
  const names = headers.map(normalizeHeader);
  const columns: Columns = {};
  for (const [column, patterns] of PATTERNS) {
    const indexes = patterns.map((pattern) => names.findIndex((name) => pattern.test(name)));
    const index = indexes.find((each) => each >= 0);
    if (index !== undefined) columns[column] = index;
  }
  return columns;
}

export const hasProperties = (columns: Columns) =>
  ["property", ...LIST_COLUMNS].some((column) => column in columns);

/** The columns that list properties, beside those that `columns` has. */
export function otherLists(headers: string[], columns: Columns): number[] {
  const used = Object.values(columns);
  return headers.flatMap((header, at) => {
    const name = normalizeHeader(header).replace(/^ga4 (?=.*s$)/, "");
    const isList = ENDS_LIKE_LIST.test(name) && !NOT_THE_EVENTS.test(name);
    return isList && !used.includes(at) && !("property" in columns) ? [at] : [];
  });
}

/** Some headers mean different things in different tables, so the cells under them decide. */
export function findColumns(headers: string[], rows: string[][]): Columns {
  const columns = columnsByHeader(headers);
  const [otherList] = otherLists(headers, columns);
  if (otherList !== undefined) columns.properties ??= otherList;
  const indexOf = (pattern: RegExp) =>
    headers.findIndex((each) => pattern.test(normalizeHeader(each)));
  function mostlyHas(column: Column, fits: (cell: string) => unknown): boolean {
    const cells = rows.map((row) => plainText(row[columns[column]!] ?? "")).filter(Boolean);
    return cells.filter(fits).length * 2 > cells.length;
  }
  function move(from: Column, to: Column): void {
    columns[to] ??= columns[from];
    delete columns[from];
  }
  const isType = (cell: string) => parseType(cell);
  const isKind = (cell: string) =>
    /^(track|identify|page|screen|group|event|property)\b/i.test(cell);

  if (columns.format === columns.type) delete columns.format;
  // `Property Type` usually says Event or User, but in a table made by hand it may be the data type.
  if ("scope" in columns && mostlyHas("scope", isType)) move("scope", "type");
  if ("type" in columns && mostlyHas("type", (cell) => SCOPE.test(cell) && "property" in columns))
    move("type", "scope");
  // Beside a list of properties, `Type` is usually the event's.
  if (
    "type" in columns &&
    !("property" in columns) &&
    hasProperties(columns) &&
    !mostlyHas("type", isType)
  )
    move("type", "kind");
  if (!("event" in columns) && hasProperties(columns)) {
    const name = indexOf(/^(name|action)$/);
    if ("kind" in columns && indexOf(/^event type$/) >= 0 && !mostlyHas("kind", isKind))
      move("kind", "event");
    else if (name >= 0 && LIST_COLUMNS.some((column) => column in columns)) columns.event = name;
  }
  // Beside a list, or with nothing required, a platform changes no rule.
  if (!("property" in columns && "required" in columns)) delete columns.platform;
  // `Version` names a variant only in Segment's form. Elsewhere it is usually the app's.
  if (columns.variant === indexOf(/^version$/) && !("kind" in columns)) delete columns.variant;
  return columns;
}

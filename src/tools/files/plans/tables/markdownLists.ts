// Reads the events and properties that a Markdown file has in lists.
import type { Warn } from "../../../../validation/rules.js";
import { addList } from "./addProperties.js";
import { isStruckOut, namesIn, saysNothing, startsWithRequired } from "./cells/cellText.js";
import { columnsByHeader, type Column } from "./cells/columns.js";
import { ONE_OF } from "./cells/parsePropertyList.js";
import type { Cells } from "./cells/propertySchema.js";
import { Headings, IDENTIFIER, nameOf, sharedOwnerOf, SUBHEADING, wordsOf } from "./Headings.js";
import { Entry, entryIn, PlanBuilder } from "./PlanBuilder.js";
import type { Bullet, Section } from "./splitMarkdown.js";
import type { WarnAt } from "./Table.js";

/** A list under such a heading only refers to events, or is about something else. */
const ABOUT_OTHERS =
  /\b(naming|conventions?|examples?|changelog|funnels?|dashboards?|config\w*|settings|environment|setup|files?|privacy|not|never|forbidden|legacy|deprecated|future|todo)\b/;
/** The name at the start of a bullet: in backticks, in bold, or written as code is. */
const START =
  /^\W{0,2}((?:`[^`]+`(?:\s*[/,]\s*(?=`))?)+)\**|^\*\*([^*:]+)\*\*(?!:)|^\**([a-z$][a-z\d]*(?:[_.][a-z\d]+)+)\**(?=$|[\s:({])/i;
/** A file, a call, a path or a variable of the environment. */
const NO_EVENT_NAME =
  /\.([cm]?[jt]sx?|json|md|ya?ml|html?|csv)$|[(=<*]|^[/.]|\/.*\/|^(NEXT|VITE|EXPO|REACT)_/;
const LABEL = /^[\s*_]*((?:\w+ )?\w+)[\s*_]*(?::[\s*_]*|$)([^]*)/;
const DESCRIPTION = /\s[-–—]\s[^]*|(?<=\)):\s[^]*|(?<=^`[^`]+`): one of[^]*/i;
const TYPED = /^\W{0,2}`[^`]+`\W*(string|number|integer|boolean|object|array)\b/i;
const INLINE =
  /\{([^]*)\}|\b(?:properties|props|parameters|params|payload)\**:\**\s*([^]*?)[.)]?$|^\s*\((`[^]*`)\)|^\s*[:—–-]\s*((?:`[^`]+`[,\s]*)+)\.?$/i;

/** The list of properties that a bullet such as "Properties: a, b" or "Required" has. */
function labelledList({ text, children }: Bullet) {
  const [, label = "", rest = ""] = LABEL.exec(text) ?? [];
  const isList = SUBHEADING.test(label.toLowerCase());
  return isList ? { rest, children, required: /^required/i.test(label) ? "yes" : "" } : undefined;
}

/** The rules in a property's description, and in the bullets under it such as "Required: yes". */
function cellsOf({ text, children }: Bullet): Cells {
  const description = DESCRIPTION.exec(text)?.[0].replace(/^\W*?[:–—-]/, "") ?? "";
  const cells: Cells = { values: ONE_OF.exec(description)?.[1] };
  if (startsWithRequired(description)) cells.required = "yes";
  for (const child of children) {
    const [, label = "", rest = ""] = LABEL.exec(child.text) ?? [];
    const [column] = Object.keys(columnsByHeader([label])) as Column[];
    if (column && !/^(event|propert)|description/i.test(column))
      cells[column] = rest || child.children.map((each) => each.text).join() || "yes";
  }
  return cells;
}

export class MarkdownLists {
  constructor(
    private plan: PlanBuilder,
    private headings: Headings,
    private warnAt: WarnAt,
  ) {}

  /** With `hasTables`, a list that gives no properties probably only refers to the tables' events. */
  read(section: Section, hasTables: boolean): void {
    for (const { bullets, intro = "" } of section.lists) {
      const [words, introWords] = [
        wordsOf(section),
        /:\W*$/.test(intro) ? wordsOf({ title: intro }) : "",
      ];
      const { isCertain, name } = nameOf(section);
      const isEvent = isCertain && !NO_EVENT_NAME.test(name);
      const shared =
        sharedOwnerOf(introWords, this.plan) ??
        (isEvent ? undefined : sharedOwnerOf(words, this.plan));
      const hasTypes = !ABOUT_OTHERS.test(words) && bullets.every(({ text }) => TYPED.test(text));
      const isLabelled = SUBHEADING.test(introWords) || bullets.some(labelledList) || hasTypes;
      const isOfParent = SUBHEADING.test(words) && (section.parent?.level ?? 0) > 1;
      const names = bullets.filter((bullet) => this.eventsIn(bullet).length);
      if (ABOUT_OTHERS.test(introWords)) continue;
      if (shared) this.addProperties([shared], bullets, "");
      else if (isEvent || isOfParent || (isLabelled && section.level > 1)) {
        if (section.tables.length || !(names.length || isLabelled || bullets.some(isProperty)))
          continue;
        const required = /^required/.test(introWords || words) ? "yes" : "";
        this.addProperties(this.headings.ownersOf(section, true), bullets, required);
      } else if (!ABOUT_OTHERS.test(words) && names.length * 2 >= bullets.length) {
        const hasProperties = names.some(
          ({ text, children }) => children.length || /\{.*\}/.test(text),
        );
        const isAnnounced = /\bevents?\b/.test(`${words} ${introWords}`);
        // Any article about analytics may have a list whose items begin in bold.
        const isCode = names.some(({ text }) => !START.exec(text)![2]);
        const topic = isCode ? /\b(events?|tracking|analytics)\b/ : /\b(events?|tracking plan)\b/;
        if (isAnnounced || hasProperties || (!hasTables && isUnder(topic, section)))
          this.addEvents(bullets);
      }
    }
  }

  private eventsIn({ text }: Bullet): string[] {
    const [whole = "", code, bold, plain] = START.exec(text) ?? [];
    // A call may be written whole, as in `sign_up { method }`.
    const names = namesIn((code ?? bold ?? plain ?? "").replace(/\s*\{[^`]*/, ""));
    const isFlow = /^\s*(→|->)\s*`/.test(text.slice(whole.length));
    return isFlow || isStruckOut(text) ? [] : names.filter((name) => !NO_EVENT_NAME.test(name));
  }

  private addEvents(bullets: Bullet[]): void {
    for (const bullet of bullets) {
      const { text, line, children } = bullet;
      const names = this.eventsIn(bullet);
      // A bullet such as "Checkout" groups the events under it.
      const isGroup =
        !/^\W{0,2}`/.test(text) &&
        !IDENTIFIER.test(names[0] ?? "") &&
        children.some((child) => child.children.length || /\{/.test(child.text));
      if (!names.length || (isGroup && !children.some(labelledList))) {
        if (!isStruckOut(text)) this.addEvents(children);
        continue;
      }
      const entries = names.map((name) => entryIn(this.plan.events, name));
      const rest = /^\W{0,2}`[^`]*\{/.test(text) ? text : text.slice(START.exec(text)![0].length);
      const listed = INLINE.exec(rest)
        ?.slice(1)
        .find((each) => each !== undefined);
      if (listed !== undefined)
        this.addList(entries, listed.trim() || "none", "", this.warnAt(line));
      else if (/\bno (properties|props|parameters|params|payload)\b/i.test(rest))
        entries.forEach((entry) => (entry.hasNone = true));
      this.addProperties(entries, children, "");
    }
  }

  private addProperties(entries: Entry[], bullets: Bullet[], required: string): void {
    for (const bullet of bullets) {
      const [labelled, warn] = [labelledList(bullet), this.warnAt(bullet.line)];
      if (labelled) {
        if (labelled.rest) this.addList(entries, labelled.rest, labelled.required, warn);
        this.addProperties(entries, labelled.children, labelled.required);
      } else if (isProperty(bullet) || saysNothing(bullet.text)) {
        // What follows a dash describes the property, and may have commas.
        const text = bullet.text.replace(DESCRIPTION, "");
        addList(
          entries,
          /^\W*`[^`]+`\**:/.test(text) ? text.replace(/,(?! (required|optional))[^]*/, "") : text,
          { required, ...cellsOf(bullet) },
          { warn, hasCode: true },
        );
      }
    }
  }

  private addList(entries: Entry[], text: string, required: string, warn: Warn): void {
    addList(entries, text, { required }, { warn, hasCode: true });
  }
}

/** A bullet such as "Trigger: a click" describes its event. */
function isProperty({ text }: Bullet): boolean {
  const isNote =
    /^\W*(trigger|fire[sd]|when|description|source|where|notes?|owner)\b[\w ]*\**:/i.test(text) &&
    !text.startsWith("`");
  return !isNote && /^\W{0,2}`|^\**[a-z$][\w.[\]]*\**\??($|:|,| [(—–-])/.test(text);
}

const isUnder = (topic: RegExp, section: Section | undefined): boolean =>
  !!section && (topic.test(wordsOf(section)) || isUnder(topic, section.parent));

// Decides what each heading of a Markdown file is about: an event, a variant, users, or all events.
import {
  codeSpansIn,
  hasOnlyCode,
  isStruckOut,
  plainText,
  saysDeleted,
  unquote,
} from "./cells/cellText.js";
import { entryIn, type Entry, type PlanBuilder } from "./PlanBuilder.js";
import { PSEUDO_LEVEL, type Section } from "./splitMarkdown.js";
import type { WarnAt } from "./Table.js";

const PROPERTIES =
  "(properties|props|parameters|params|attributes|fields|payload|schema|traits|context|dimensions|envelope)";
/** Such a heading is part of the event above it. */
export const SUBHEADING = new RegExp(
  `^((event|required|optional|additional|custom) )?${PROPERTIES}$|^(details|data|required|optional)$`,
);
const ABOUT_PROPERTIES = new RegExp(`\\b${PROPERTIES}\\b`);
const OF_ALL_EVENTS =
  /\b(common|global|shared|super|base|default|standard|universal|automatic|(all|every) events?)\b/;
const OF_USER = /\b(user|people|person|profile|identify|traits)\b/;
const NO_EVENT =
  /\b(config\w*|options|settings|environment|variables|api|setup|glossary|conventions?|reference|events|dashboards?|metrics|changelog|examples?)$/;
const NAMED_IN_PROSE = /^[\s*_-]*(?:event(?: name)?|name)[\s*_]*:[\s*_]*`([^`]+)`/i;
export const IDENTIFIER = /^\$?[a-z][a-z\d]*([_.:][a-z\d]+)+$/i;

export const wordsOf = ({ title }: Pick<Section, "title">) =>
  plainText(title)
    .toLowerCase()
    .replace(/\(.*\)|[^\p{L}_ ]/gu, "")
    .trim();

const isAboutAllEvents = (words: string) =>
  OF_ALL_EVENTS.test(words) && (ABOUT_PROPERTIES.test(words) || /events?$/.test(words));

/** The owner of the properties under a title that is about users, or about all events. */
export function sharedOwnerOf(words: string, plan: PlanBuilder): Entry | undefined {
  if (ABOUT_PROPERTIES.test(words) && OF_USER.test(words)) return entryIn(plan.calls, "identify");
  return isAboutAllEvents(words) ? plan.common : undefined;
}

export const saysNone = ({ prose }: Section) =>
  prose.some((line) =>
    /\bno (\w+ )?(properties|parameters)\b|(properties|parameters)\W+none/i.test(line),
  );

/** `isCertain` says that it is written as code, as in "### 2. `sign_up` (web)". */
export function nameOf({ title, prose }: Section): { name: string; isCertain: boolean } {
  const code =
    prose.map((line) => NAMED_IN_PROSE.exec(line)?.[1]).find(Boolean) ?? codeSpansIn(title)[0];
  const name = plainText(title)
    .replace(/^[^\p{L}\d$["]+|^\d+(\.\d+)*[.)]\s+|^\d+(\.\d+)+\s+/gu, "")
    .replace(/^event(?: name| \d+)?\s*:\s*|\s+[-–—]\s.*|\s+\(.*\)$|\s*\{#.*\}$|:$/gi, "")
    .replace(/(?<=\S)( event)?(\s|\p{Extended_Pictographic}|\ufe0f)*$/u, "")
    .replace(/^(\S+_\S+) event$|^[\w.]+\((["'].*["'])\)$/i, "$1$2");
  return { name: unquote(code ?? name), isCertain: !!code || IDENTIFIER.test(name) };
}

const isOnlyName = ({ title }: Section) => /^[\W\d]*?(event:?\W*?)?`[^`]+`\W*$/i.test(title);

/** Such as "Removed events", and all that is under it. */
export function isDeleted(section: Section | undefined): boolean {
  if (!section) return false;
  const isTitle = saysDeleted(section.title) && /^\w+( (\w+ )?events)?$/.test(wordsOf(section));
  return isTitle || isStruckOut(section.title) || isDeleted(section.parent);
}

export class Headings {
  readonly ofEvents = new Set<Section>();

  constructor(
    private plan: PlanBuilder,
    private warnAt: WarnAt,
  ) {}

  openEvents(section: Section): Entry[] {
    this.ofEvents.add(section);
    const { title } = section;
    const names = hasOnlyCode(title) ? codeSpansIn(title).map(unquote) : [nameOf(section).name];
    return names.map((name) => entryIn(this.plan.events, name));
  }

  /** What the properties in a table under this heading belong to, if anything. */
  ownersOf(section: Section, isSurelyProperties: boolean): Entry[] {
    const [words, { parent, level, title }] = [wordsOf(section), section];
    const warn = this.warnAt(section.line);
    const isNested = !!parent && parent.level > 1;
    // A name in a note is not the heading's subject, as in "User properties (set on `login`)".
    const isNamed = nameOf({ ...section, title: title.replace(/(?<=\S )\(.*\)/, "") }).isCertain;
    const shared = isNamed ? undefined : sharedOwnerOf(words, this.plan);
    if (shared && shared !== this.plan.common) return [shared];
    if (!shared && nameOf(section).isCertain) return this.openEvents(section);
    if (isAboutAllEvents(words)) {
      if (
        isNested &&
        !ABOUT_PROPERTIES.test(wordsOf(parent)) &&
        !NO_EVENT.test(wordsOf(parent).replace(/. events$/, ""))
      )
        warn(
          `this table applies to every event, and not only to those under "${plainText(parent.title)}"`,
        );
      return [this.plan.common];
    }
    const isLabel = SUBHEADING.test(words) || (level === PSEUDO_LEVEL && /:\W*$/.test(title));
    if (isNested && isLabel) return this.ownersOf(parent, true);
    const isEvent = level > 0 && !ABOUT_PROPERTIES.test(words) && !NO_EVENT.test(words);
    // The headings under an event's own are its variants, such as "Web" and "iOS".
    if (isEvent && isNested && isOnlyName(parent))
      return this.openEvents(parent).map(({ variants }) => entryIn(variants, title));
    if (isEvent && isSurelyProperties) return this.openEvents(section);
    if (isSurelyProperties && !NO_EVENT.test(words.replace(/events$/, "")))
      warn(`the table under "${plainText(title)}" names no event, so it is skipped`);
    return [];
  }
}

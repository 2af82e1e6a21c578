// Where the user's input is known, as in a test, it notes in an event's envelope which action caused it.
import { attempt } from "../../../../support/safely.js";
import { isView, type Envelope, type TrafficEvent } from "../../../vendors/common/event.js";
import { vendorOf } from "../../../vendors/registry.js";
import { WITHIN_TEST_MS } from "./sameAction.js";

/** A handler may wait this long, for a response for example, before it tracks its event. */
const HANDLER_MS = 1500;

export interface Input {
  id: number;
  at: number;
  /** Its kind, such as a press or a navigation. */
  input?: string;
  /** These are set for a navigation of a whole tab. */
  path?: string;
  isLoad?: boolean;
  tab?: unknown;
}

const hasRepeat = (values: unknown[]) => new Set(values).size < values.length;

function placeInTab(envelope: Envelope, visits: Input[], input: Input | undefined): void {
  const path = attempt(() => new URL(String(envelope.url)).pathname);
  const open = Array.from(new Map(visits.map((visit) => [visit.tab, visit])).values());
  const candidates = open.filter((visit) => !path || visit.path === path);
  // Two tabs that show the same page send the same events.
  if (hasRepeat(candidates.map((visit) => visit.path))) return;
  envelope.action = input?.id;
  if (isView({ envelope }) && candidates.length === 1) envelope.pageLoad = String(candidates[0].id);
}

const hasRevisit = (visits: Input[]) =>
  visits.some(
    ({ isLoad, path }, at) => !isLoad && visits.findIndex((each) => each.path === path) < at,
  );

/** The function that it returns takes an event, its time, and the inputs up to that time. */
export function createActionDescriber() {
  /** For each library, the time of its latest burst of events and of the one before. */
  const bursts = new Map<string, [before: number, latest: number]>();

  /** Any input since the library's previous events may be the cause, as it may have been starting. */
  function followsRepeatedInput(library: string, time: number, inputs: Input[]): boolean {
    const [older = 0, newer = 0] = bursts.get(library) ?? [];
    const previous = time - newer > WITHIN_TEST_MS ? newer : older;
    bursts.set(library, [previous, time]);
    const loadedAt = inputs.filter(({ isLoad }) => isLoad).at(-1)?.at ?? 0;
    const from = Math.min(time - HANDLER_MS, Math.max(previous, loadedAt - 1));
    return hasRepeat(inputs.filter(({ at }) => at > from).map(({ input }) => input));
  }

  return ({ source, envelope = {} }: TrafficEvent, time: number, inputs: Input[]): void => {
    const visits = inputs.filter(({ path }) => path);
    if (followsRepeatedInput(`${source} ${envelope.host}`, time, inputs))
      envelope.mayBeSeveralActions = true;
    if (vendorOf(source)?.hasNoTimestamps) {
      // A test's page is always in front, and there only a gap of 0 is left out.
      envelope.gap ??= 0;
      if (isView({ envelope }) && hasRevisit(visits)) envelope.mayBeRevisit = true;
    } else if (envelope.time) placeInTab(envelope, visits, inputs.at(-1));
  };
}

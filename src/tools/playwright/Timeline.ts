// What the user did in a context and when, to say where each event was tracked.
import type { TrafficEvent } from "../traffic/event.js";
import type { Mark } from "./inPage/watchInput.js";

const MAX_MARKS = 10_000;

export class Timeline {
  private marks: Mark[] = [];

  add(mark: Mark): void {
    if (this.marks.push(mark) > MAX_MARKS) this.marks.shift();
  }

  annotate({ envelope }: TrafficEvent): void {
    const { time = Infinity } = envelope!;
    const earlier = this.marks.filter(({ at }) => at <= time);
    if (typeof envelope!.url !== "string")
      envelope!.page = earlier.filter(({ path }) => path).pop()?.path;
  }
}

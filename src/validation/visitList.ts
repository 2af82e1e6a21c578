import type { Walk } from "./walk.js";
import type { Rule } from "./rules.js";
import { mayBeLonger } from "./Withheld.js";

const plural = (count: number) => `${count} item${count === 1 ? "" : "s"}`;

export function visitList(walk: Walk, { items, tuples, contains }: Rule, list: unknown[]): void {
  function eachItem(action: (item: unknown, index: number) => void): void {
    for (let index = 0; index < list.length; index++) {
      walk.path.push(index);
      action(list[index], index);
      walk.path.pop();
    }
  }

  if (walk.isCutOff) walk.doubt();
  if (items) eachItem((item) => walk.visit(items, item));

  for (const { first, rest } of tuples ?? []) {
    // A schema does not say where in the list its primitives stood.
    if (mayBeLonger(list)) walk.doubt();
    else if (rest?.types?.length === 0 && list.length > first.length) {
      walk.add("TooManyItems", `must have at most ${plural(first.length)}`);
    } else {
      eachItem((item, index) => {
        const rule = first[index] ?? rest;
        if (rule) walk.addAll(walk.trial(rule, item));
      });
    }
  }

  for (const { rule, min, max } of contains ?? []) {
    let proven = 0;
    let possible = walk.isCutOff ? Infinity : 0;
    eachItem((item) => {
      const { violations, isSure } = walk.trial(rule, item);
      if (violations.length) return;
      if (isSure) proven++;
      possible += mayBeLonger([item]) ? Infinity : 1;
    });
    const kind = 'of the kind under "contains"';
    if (possible < min) walk.add("TooFewItems", `must have at least ${plural(min)} ${kind}`);
    else if (proven > max) walk.add("TooManyItems", `must have at most ${plural(max)} ${kind}`);
    else if (proven < min || possible > max) walk.doubt();
  }
}

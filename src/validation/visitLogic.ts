// Validates anyOf, oneOf, if and not. Each part passes, fails or is undecided.
import { addTypeMismatch, compareFit, type Trial, type Walk } from "./walk.js";
import type { Rule } from "./rules.js";
import { typeOfValue } from "./Withheld.js";

/** More alternatives than this make a message that nobody reads. */
const MAX_NAMED_OPTIONS = 10;

const mayFit = (trial: Trial) => !trial.violations.length;
const fits = (trial: Trial) => mayFit(trial) && trial.isSure;

/** If all alternatives failed, reports the one that was most likely meant. */
function reportClosest(walk: Walk, trials: Trial[], value: unknown): void {
  const isHere = ({ violations }: Trial) => violations[0].path.length === walk.path.length;
  const ofRightType = trials.filter((trial) => !(trial.violations[0].types && isHere(trial)));
  if (!ofRightType.length) {
    const types = new Set(
      ([] as string[]).concat(...trials.map(({ violations }) => violations[0].types!)),
    );
    return addTypeMismatch(walk, Array.from(types), typeOfValue(value));
  }
  const predicates = new Set(ofRightType.map(({ violations }) => violations[0].predicate));
  if (predicates.size > 1 && predicates.size <= MAX_NAMED_OPTIONS && ofRightType.every(isHere)) {
    return walk.add(ofRightType[0].violations[0].code, Array.from(predicates).join(", or "));
  }
  walk.addAll(ofRightType.sort((a, b) => compareFit(a.violations, b.violations))[0]);
}

export function visitLogic(walk: Walk, rule: Rule, value: unknown): void {
  if (!rule.choices && !rule.conditions && !rule.excluded) return;

  for (const { options, isExclusive } of rule.choices ?? []) {
    const trials = options.map((option) => walk.trial(option, value));
    const proven = trials.filter(fits).length;
    const possible = trials.filter(mayFit).length;
    if (!possible) reportClosest(walk, trials, value);
    else if (isExclusive && proven > 1) {
      walk.add("SchemaMismatch", `must fit only one form under "oneOf", but fits ${proven}`);
    } else if (!proven || (isExclusive && possible > 1)) walk.doubt();
  }

  for (const { test, then, otherwise } of rule.conditions ?? []) {
    const outcome = walk.trial(test, value);
    const branches = fits(outcome) ? [then] : mayFit(outcome) ? [then, otherwise] : [otherwise];
    const trials = branches.map((branch) =>
      branch ? walk.trial(branch, value) : { violations: [], isSure: true },
    );
    if (!trials.some(mayFit)) reportClosest(walk, trials, value);
    else if (!trials.every(fits)) walk.doubt();
  }

  for (const excluded of rule.excluded ?? []) {
    const trial = walk.trial(excluded, value);
    if (fits(trial)) walk.add("SchemaMismatch", 'must not fit the form under "not"');
    else if (mayFit(trial)) walk.doubt();
  }
}

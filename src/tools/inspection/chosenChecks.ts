type Switches = Partial<Record<"audit" | "personalData" | "calls" | "pixels" | "strict", boolean>>;

/** The checks that are off by default. `strict` switches on each that is not set to `false`. */
export function chosenChecks({ strict = false, ...given }: Switches) {
  return {
    audits: given.audit ?? strict,
    findsPersonalData: given.personalData ?? strict,
    checksCalls: given.calls ?? strict,
    checksPixels: given.pixels ?? strict,
  };
}

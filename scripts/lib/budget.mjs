/** Prints a size beside its limit, and fails the script if it is over. */
export function holdBudget(name, bytes, limit) {
  const format = (number) => number.toLocaleString("en-US").padStart(7);
  const verdict = bytes <= limit ? "ok" : "OVER";
  console.log(`${name.padEnd(44)} ${format(bytes)} of ${format(limit)} bytes  ${verdict}`);
  if (bytes > limit) process.exitCode = 1;
}

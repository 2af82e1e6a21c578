/** An address anywhere in a name. `@type`, `react@18.2.0` and `logo@2x.png` have none. */
const EMAIL = /\S@(?!\dx)[^\s@]+\.\D\D/;

/** Apps key objects by user, as in `{ "pat@shop.test": "admin" }`. Such a name is really a value. */
export function maskEmail(name: string): string {
  return EMAIL.test(name) ? "<email>" : name;
}

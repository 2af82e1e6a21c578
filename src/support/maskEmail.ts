/** An address anywhere in a name, also in a URL. `@type`, `/@pat.smith` and `react@18.2.0` have none. */
const EMAIL = /[^\s/](@|%40)[^\s@]+\.\D\D/;

/** Apps key objects by user, as in `{ "pat@shop.test": "admin" }`. Such a name is really a value. */
export function maskEmail(name: string): string {
  return EMAIL.test(name) ? "<email>" : name;
}

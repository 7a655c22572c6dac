// As runtime/checks.py. Whatever the user should be told is thrown as a RangeError.

/** @param {unknown} value */
export function quoted(value) {
  const text = typeof value === "string" ? `'${value}'` : String(value);
  return text.length <= 40 ? text : `${text.slice(0, 40)}…`;
}

/** @type {(text: string) => number} As people type one; NaN if it is none. */
export function parsed(text) {
  const cleaned = text.trim().replaceAll("−", "-");
  if (/^[-+]?(∞|inf|infinity)$/i.test(cleaned)) return cleaned[0] === "-" ? -Infinity : Infinity;
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(cleaned) ? Number(cleaned) + 0 : NaN;
}

/** @type {(name: string, text: string, range: number[], whole?: boolean) => number} */
export function number(name, text, [low, high], whole = false) {
  const value = parsed(text);
  if (value >= low && value <= high && (!whole || Number.isInteger(value))) return value;
  const hint = /^[-\d\s]*,\d/.test(text) ? " (write decimals with a point, as in 0.5)" : "";
  const shown = quoted(Number.isFinite(value) ? value : text);
  const range = Number.isFinite(high - low) ? ` from ${low} to ${high}` : "";
  throw new RangeError(`${name} must be a ${whole ? "whole " : ""}number${range}, not ${shown}${hint}`);
}

/** @type {(name: string, text: string, allowed: string[]) => string} */
export function choice(name, text, allowed) {
  const found = allowed.find((option) => option.toLowerCase() === text.trim().toLowerCase());
  if (found !== undefined) return found;
  throw new RangeError(`${name} must be one of ${allowed.map(quoted).join(", ")}, not ${quoted(text)}`);
}

/** @type {(key: string, text: string, allowed: string[], most: number) => string[]} Each name once. */
export function names(key, text, allowed, most) {
  const listed = text.split(/[,\s]+/).filter(Boolean);
  const chosen = [...new Set(listed.map((name) => choice(`each of ${key}`, name, allowed)))];
  if (chosen.length > most) throw new RangeError(`${key} may name up to ${most}, not ${chosen.length}`);
  return chosen;
}

/** @type {(one: unknown, other: unknown) => boolean} Of plain data. */
export function same(one, other) {
  if (typeof one !== "object" || typeof other !== "object" || !one || !other) return one === other;
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => same(Reflect.get(one, key), Reflect.get(other, key)))
  );
}

/** @type {(query: string) => Record<string, string>} The keys and texts of a link. */
export function decoded(query) {
  // A plus sign stays one, as in 1e+3 and in a formula that was typed.
  const pairs = new URLSearchParams(query.replaceAll("+", "%2B"));
  return Object.assign(Object.create(null), Object.fromEntries(pairs));
}

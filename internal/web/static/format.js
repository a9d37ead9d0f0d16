// Numbers, times and lists as people read them.

/** A 95% interval is this many standard deviations to each side. */
export const Z95 = 1.96;

/**
 * Writes a number to about the given precision, such as a tick's step.
 * @param {number} x
 * @param {number} precision by default, what three significant digits give
 */
export function number(x, precision = Math.abs(x) / 100) {
  if (x === 0) return "0";
  const last = Math.floor(Math.log10(precision || Math.abs(x) / 100) + 1e-9);
  const first = Math.floor(Math.log10(Math.abs(x)));
  const text =
    first >= 6 || last < -5
      ? x.toExponential(Math.min(15, Math.max(0, first - last))).replace(/\.?0*e\+?/, "e")
      : x.toFixed(Math.max(0, -last));
  return Number(text) === 0 ? "0" : text.replaceAll("-", "−");
}

/**
 * Writes a value with its 95% interval, to a precision that suits the signal's range.
 * @param {number} value
 * @param {number} std
 * @param {[number, number]} range
 */
export function withMargin(value, std, [low, high]) {
  const precision = (high - low) / 100;
  return number(value, precision) + (std > 0 ? ` ± ${number(Z95 * std, precision)} (95%)` : "");
}

/** @param {number} instant in milliseconds since 1970, which is written in UTC */
export function time(instant) {
  return new Date(instant)
    .toISOString()
    .replace("T", " ")
    .replace(/((:00)?\.000)?Z/, "");
}

/**
 * Writes "1 node" or "2,000 nodes".
 * @param {number} n
 * @param {string} noun
 */
export function counted(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

/** @param {string} text a message of the service, which may be a bare clause */
export function sentence(text) {
  // A message may start with a field's name, whose case matters.
  const start = /^\w+[_.=]/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
  return /[.?!]$/.test(start) ? start : `${start}.`;
}

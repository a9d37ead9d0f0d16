// Ticks along an axis of time, in milliseconds since 1970. All is in UTC, which is how the service takes a time
// without a zone, so that such times read as they do in the file.

/** @import {Range, Tick} from "./scale.js" */

const [SECOND, MINUTE, HOUR, DAY] = [1e3, 60e3, 3600e3, 86400e3];
const MONTH = 30.4 * DAY;

const STEPS = [
  ...[SECOND, MINUTE].flatMap((unit) => [1, 5, 15, 30].map((n) => n * unit)),
  ...[1, 3, 6, 12].map((n) => n * HOUR),
  ...[1, 2, 4, 7, 14].map((n) => n * DAY),
];
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200];

/**
 * @param {number} value
 * @param {Intl.DateTimeFormatOptions} parts
 */
function tick(value, parts) {
  return { value, label: new Date(value).toLocaleString("en-GB", { timeZone: "UTC", ...parts }) };
}

/**
 * Returns up to about count ticks, at round times.
 * @param {Range} range
 * @param {number} count
 * @returns {Tick[]}
 */
export function timeTicks([low, high], count) {
  const rough = (high - low) / Math.max(count, 2);
  const step = STEPS.find((length) => length >= rough);
  const ticks = [];
  if (step) {
    /** @type {Intl.DateTimeFormatOptions} */
    const clock = { timeStyle: step < MINUTE ? "medium" : "short" };
    for (let value = step * Math.ceil(low / step); value <= high; value += step) {
      ticks.push(tick(value, value % DAY === 0 ? { day: "numeric", month: "short" } : clock));
    }
    return ticks;
  }
  const months = MONTH_STEPS.find((n) => n * MONTH >= rough) ?? 1200;
  const start = 12 * new Date(low).getUTCFullYear();
  for (let month = start - (start % months); Date.UTC(1970, month - 12 * 1970) <= high; month += months) {
    const value = Date.UTC(1970, month - 12 * 1970);
    if (value >= low) ticks.push(tick(value, { year: "numeric", month: months < 12 ? "short" : undefined }));
  }
  return ticks;
}

// What a node's chart shows, and over which range.

import { band, line, runsOf } from "./chart.js";
import { svg } from "./dom.js";
import { Z95 } from "./format.js";
import { extent } from "./scale.js";

/** @import {Plot} from "./chart.js" */
/** @typedef {{values: number[], std: number[], truth: (number | null)[], filled: boolean[]}} Series */

/** A zoomed chart has this many snapshots, so that each has a few pixels. */
const ZOOMED_ROWS = 120;

/**
 * @param {Series} series
 * @param {number[] | undefined} times
 * @param {number} current the row that is marked
 * @param {boolean} zoomed to the rows around it
 * @param {number} least value that the signal can take, where the band stops
 * @returns {Plot & {hasTruth: boolean, rowNear: (x: number) => number}}
 */
export function seriesPlot({ values, std, truth, filled }, times, current, zoomed, least) {
  /** @param {number} t */
  const at = (t) => times?.[t] ?? t + 1;
  let rows = [...values.keys()].sort((a, b) => at(a) - at(b));
  if (zoomed) {
    const first = Math.max(0, Math.min(rows.indexOf(current) - ZOOMED_ROWS / 2, rows.length - ZOOMED_ROWS));
    rows = rows.slice(first, first + ZOOMED_ROWS);
  }
  const [lower, upper] = [-Z95, Z95].map((z) => rows.map((t) => Math.max(least, values[t] + z * std[t])));
  // Where a value is a reading, the line already shows it.
  const unused = rows.map((t) => (std[t] > 0 ? (truth[t] ?? NaN) : NaN));
  const [low, high] = extent([...lower, ...upper, ...unused]);
  const range = /** @type {[number, number]} */ ([low - 0.03 * (high - low), high + 0.03 * (high - low)]);
  return {
    x: { label: times ? "Time" : "Snapshot", range: extent(rows.map(at)), whole: true, time: Boolean(times) },
    y: { label: "Value", range },
    marked: at(current),
    hasTruth: unused.some(Number.isFinite),
    rowNear: (x) => rows.reduce((best, t) => (Math.abs(at(t) - x) < Math.abs(at(best) - x) ? t : best)),
    draw: (x, y) => {
      const [xs, ys] = [rows.map((t) => x(at(t))), rows.map((t) => y(values[t]))];
      // A gap reaches from the reading before it to the one after.
      const gaps = runsOf(rows.map((t) => filled[t])).map(([from, to]) => [Math.max(from - 1, 0), to + 1]);
      const strips = gaps.map(([from, to]) => `M${xs[from]} ${y(-Infinity)}V${y(Infinity)}H${xs[to - 1] ?? xs.at(-1)}`);
      const inGap = ys.map((v, i) => ([i - 1, i, i + 1].some((j) => filled[rows[j]]) ? v : NaN));
      return [
        svg("path", { class: "gap", d: strips.map((strip) => `${strip}V${y(-Infinity)}z`).join("") }),
        band("band", xs, lower.map(y), upper.map(y)),
        line("readings", xs, unused.map(y)),
        line("series", xs, ys),
        line("filled", xs, inGap),
      ];
    },
  };
}

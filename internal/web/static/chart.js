// A chart in SVG with labelled axes, which fills its element. The style sheet colours its marks.

import { find, svg } from "./dom.js";
import { linearTicks, logTicks, widened } from "./scale.js";
import { timeTicks } from "./times.js";

/** @import {Range} from "./scale.js" */
/** @typedef {{label: string, range: Range, log?: boolean, whole?: boolean, time?: boolean}} Axis */
/** @typedef {(value: number) => number} Scale from a value to pixels */
/** @typedef {{x: Axis, y: Axis, marked?: number, draw: (x: Scale, y: Scale) => SVGElement[]}} Plot */

const MARGIN = { top: 8, right: 14, bottom: 38 };

export class Chart {
  /** @type {(x: number) => void} is told where a click was */
  onPick = () => {};
  /** @type {Plot | null} */
  #plot = null;
  /** @type {Scale | null} from a pixel to its value on a linear x axis */
  #valueAt = null;
  #root;
  #image;

  /** @param {string} selector */
  constructor(selector) {
    this.#root = find(selector, HTMLElement);
    this.#image = find("svg", SVGSVGElement, this.#root);
    new ResizeObserver(() => this.show(this.#plot)).observe(this.#root);
    this.#image.onclick = ({ clientX }) => {
      if (this.#plot && this.#valueAt) this.onPick(this.#valueAt(clientX - this.#root.getBoundingClientRect().left));
    };
  }

  /** @param {Plot | null} plot */
  show(plot) {
    this.#plot = plot;
    this.#root.classList.toggle("empty", !plot);
    this.#image.replaceChildren(...(plot ? this.#draw(plot) : []));
  }

  /** @param {Plot} plot */
  #draw(plot) {
    const { clientWidth: width, clientHeight: height } = this.#root;
    const [top, right, bottom] = [MARGIN.top, width - MARGIN.right, height - MARGIN.bottom];
    const y = ruler(plot.y, bottom, top, 38);
    const left = 30 + 7 * Math.max(3, ...y.ticks.map(({ label }) => label.length));
    const x = ruler(plot.x, left, right, 70);
    const [low, high] = plot.x.range;
    this.#valueAt = (pixel) => low + (high - low) * Math.min(1, Math.max(0, (pixel - left) / (right - left)));
    const grid = [
      ...x.ticks.map(({ value }) => `M${Math.round(x.scale(value)) + 0.5} ${top}V${bottom}`),
      ...y.ticks.map(({ value }) => `M${left} ${Math.round(y.scale(value)) + 0.5}H${right}`),
    ];
    const upright = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
    return [
      svg("path", { class: "grid", d: grid.join("") }),
      ...plot.draw(x.scale, y.scale),
      svg("path", { class: "axis", d: `M${left - 0.5} ${top}V${bottom + 0.5}H${right}` }),
      svg("path", { class: "marker", d: plot.marked === undefined ? "" : `M${x.scale(plot.marked)} ${top}V${bottom}` }),
      ...x.ticks.map(({ value, label }) => svg("text", { x: x.scale(value), y: bottom + 15 }, label)),
      ...y.ticks.map(({ value, label }) => svg("text", { class: "y", x: left - 6, y: y.scale(value) + 4 }, label)),
      svg("text", { class: "label", x: (left + right) / 2, y: height - 5 }, plot.x.label),
      svg("text", { class: "label", transform: upright }, plot.y.label),
    ];
  }
}

/**
 * Lays an axis between two pixels. Values beyond its range stop at its ends.
 * @param {Axis} axis
 * @param {number} from
 * @param {number} to
 * @param {number} spacing of the ticks, in pixels
 */
function ruler(axis, from, to, spacing) {
  const [low, high] = widened(axis.range);
  const count = Math.abs(to - from) / spacing;
  /** @type {Scale} */
  const share = axis.log ? (v) => Math.log(v / low) / Math.log(high / low) : (v) => (v - low) / (high - low);
  /** @type {Scale} */
  const scale = (value) => Math.round(10 * (from + (to - from) * share(Math.min(Math.max(value, low), high)))) / 10;
  const ticks = axis.log ? logTicks : axis.time ? timeTicks : linearTicks;
  return { scale, ticks: ticks([low, high], count, axis.whole ? 1 : 0) };
}

/**
 * Returns the start and the end of each run of true flags.
 * @param {boolean[]} flags
 */
export function runsOf(flags) {
  const edges = [...flags.keys(), flags.length].filter((i) => Boolean(flags[i]) !== Boolean(flags[i - 1]));
  return edges.flatMap((start, i) => (i % 2 === 0 ? [[start, edges[i + 1]]] : []));
}

/**
 * @param {number[]} xs
 * @param {number[]} ys
 */
function points(xs, ys) {
  return xs.map((x, i) => `${x} ${ys[i]}`);
}

/**
 * Draws a line, which breaks off where y is NaN.
 * @param {string} className
 * @param {number[]} xs
 * @param {number[]} ys
 */
export function line(className, xs, ys) {
  const all = points(xs, ys);
  const pieces = runsOf(ys.map(Number.isFinite)).map(([from, to]) => `M${all.slice(from, to).join("L")}h0`);
  return svg("path", { class: className, d: pieces.join("") });
}

/**
 * @param {string} className
 * @param {number[]} xs
 * @param {number[]} lower
 * @param {number[]} upper
 */
export function band(className, xs, lower, upper) {
  return svg("path", { class: className, d: `M${[...points(xs, upper), ...points(xs, lower).reverse()].join("L")}z` });
}

/**
 * Draws any number of dots as one path, of empty strokes with round caps.
 * @param {string} className
 * @param {number[]} xs
 * @param {number[]} ys
 * @param {number} size
 */
export function dots(className, xs, ys, size) {
  const d = points(xs, ys).map((point) => `M${point}h0`);
  return svg("path", { class: className, "stroke-width": size, d: d.join("") });
}

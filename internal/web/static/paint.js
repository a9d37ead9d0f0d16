// Paints the map's layers on a canvas. Shape, not colour alone, tells the kinds of node apart.

import { levelsOf, palette } from "./colours.js";
import { linearTicks } from "./scale.js";

/** @import {Range} from "./scale.js" */
/** @import {View} from "./view.js" */
/** @typedef {"kept" | "forbidden"} Mark */
/** @typedef {{values: number[], range: Range, describe: (node: number) => string}} Shading NaN marks a sensor */

/**
 * @typedef {object} Scene
 * @property {number[]} chosen
 * @property {Map<number, Mark>} marks
 * @property {number[] | null} measured the nodes with readings, if they are not the chosen ones
 * @property {number[]} suspects
 * @property {number} charted a node, or −1
 * @property {[number, number] | null} pin the position of a place that is charted
 * @property {Shading | null} shading
 */

const style = getComputedStyle(document.documentElement);
/** @param {string} name */
const colour = (name) => style.getPropertyValue(`--${name}`);

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Int32Array} ends
 */
export function paintEdges(pen, { x, y }, ends) {
  pen.strokeStyle = colour("edge");
  pen.globalAlpha = ends.length > 20_000 ? 0.3 : 0.7;
  pen.lineWidth = 1 / devicePixelRatio; // hairlines are many times faster to draw
  // So are short paths.
  for (let start = 0; start < ends.length; start += 200) {
    pen.beginPath();
    for (let i = start; i < Math.min(start + 200, ends.length); i += 2) {
      pen.moveTo(x[ends[i]], y[ends[i]]);
      pen.lineTo(x[ends[i + 1]], y[ends[i + 1]]);
    }
    pen.stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Shading | null} shading
 */
export function paintNodes(pen, view, shading) {
  const { x, y, radius } = view;
  const fills = shading ? [...palette(), colour("chosen")] : [colour("node")];
  const groups = fills.map(() => /** @type {number[]} */ ([]));
  const level = shading && levelsOf(shading.range);
  for (let node = 0; node < x.length; node++) {
    if (!view.shows(node)) continue;
    const plain = !level || Number.isNaN(shading.values[node]);
    groups[plain ? fills.length - 1 : level(shading.values[node])].push(node);
  }
  const size = shading ? radius : Math.max(1.2, 0.65 * radius);
  pen.strokeStyle = colour("outline");
  pen.lineWidth = 1;
  groups.forEach((nodes, group) => {
    pen.fillStyle = fills[group];
    for (const node of nodes) {
      if (size * devicePixelRatio < 2) {
        // This small, a square looks the same and is much faster.
        pen.fillRect(x[node] - 0.9 * size, y[node] - 0.9 * size, 1.8 * size, 1.8 * size);
        continue;
      }
      pen.beginPath();
      pen.arc(x[node], y[node], size, 0, 2 * Math.PI);
      pen.fill();
      if (size > 5) pen.stroke();
    }
  });
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 * @param {Scene} scene
 */
export function paintMarks(pen, view, { chosen, marks, measured, suspects, charted, pin }) {
  const { x, y, radius } = view;
  const size = radius + (radius > 5 ? 4 : 3);
  /**
   * Strokes the path over a halo, which sets it off from any colour.
   * @param {string} name
   * @param {number} width
   */
  const stroke = (name, width) => {
    [pen.strokeStyle, pen.lineWidth] = [colour("surface"), width + 2];
    pen.stroke();
    [pen.strokeStyle, pen.lineWidth] = [colour(name), width];
    pen.stroke();
  };
  for (const node of chosen.filter((node) => !marks.has(node))) {
    pen.beginPath();
    pen.arc(x[node], y[node], size, 0, 2 * Math.PI);
    stroke("chosen", radius > 5 ? 2.5 : 1.75);
  }
  for (const node of measured ?? []) {
    pen.beginPath();
    pen.arc(x[node], y[node], 1, 0, 2 * Math.PI);
    stroke("ink", 2.5);
  }
  for (const [node, mark] of marks) {
    pen.beginPath();
    if (mark === "kept") {
      pen.rect(x[node] - size, y[node] - size, 2 * size, 2 * size);
    } else {
      for (const slope of [-0.8, 0.8]) {
        pen.moveTo(x[node] - 0.8 * size, y[node] - slope * size);
        pen.lineTo(x[node] + 0.8 * size, y[node] + slope * size);
      }
    }
    stroke(mark === "kept" ? "chosen" : "ink", 2.5);
  }
  for (const node of suspects) {
    const reach = 2 * size + 4;
    pen.beginPath();
    for (const turn of [0, 1 / 3, 2 / 3]) {
      pen.lineTo(x[node] + reach * Math.sin(2 * Math.PI * turn), y[node] - reach * Math.cos(2 * Math.PI * turn));
    }
    pen.closePath();
    stroke("danger", 2.5);
  }
  if (!pin && charted < 0) return;
  // Four ticks point at what the chart shows.
  const [atX, atY] = pin ? view.pixelOf(pin) : [x[charted], y[charted]];
  const near = pin ? 3 : size + 2;
  pen.beginPath();
  for (const turn of [0, 0.25, 0.5, 0.75]) {
    const [dx, dy] = [Math.sin(2 * Math.PI * turn), Math.cos(2 * Math.PI * turn)];
    pen.moveTo(atX + near * dx, atY + near * dy);
    pen.lineTo(atX + (near + 7) * dx, atY + (near + 7) * dy);
  }
  stroke("ink", 2);
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {View} view
 */
export function paintAxes(pen, view) {
  const { axes } = view.positions;
  if (!axes) return;
  const { left, top, right, bottom } = view.frame;
  const { x, y } = view.ranges();
  pen.font = `11px ${style.fontFamily}`;
  pen.fillStyle = pen.strokeStyle = colour("muted");
  pen.lineWidth = 1;
  pen.beginPath();
  pen.moveTo(left - 0.5, top);
  pen.lineTo(left - 0.5, bottom + 0.5);
  pen.lineTo(right, bottom + 0.5);
  pen.textAlign = "center";
  for (const { value, label } of linearTicks(x, (right - left) / 90)) {
    const at = left + ((right - left) * (value - x[0])) / (x[1] - x[0]);
    pen.moveTo(at, bottom);
    pen.lineTo(at, bottom + 4);
    if (at < right - 16) pen.fillText(label, at, bottom + 16);
  }
  pen.textAlign = "right";
  for (const { value, label } of linearTicks(y, (bottom - top) / 80)) {
    const at = bottom - ((bottom - top) * (value - y[0])) / (y[1] - y[0]);
    pen.moveTo(left - 4, at);
    pen.lineTo(left, at);
    if (at > top + 6) pen.fillText(label, left - 6, at + 4, left - 22);
  }
  pen.stroke();
  pen.font = `12px ${style.fontFamily}`;
  pen.fillStyle = colour("ink");
  pen.textAlign = "center";
  pen.fillText(axes.x, (left + right) / 2, bottom + 33);
  pen.save();
  pen.rotate(-Math.PI / 2);
  pen.fillText(axes.y, -(top + bottom) / 2, 11);
  pen.restore();
}

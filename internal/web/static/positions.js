// Puts the nodes on the map: at their coordinates, or by a layout if they have none.

import { counted } from "./format.js";
import { layout, neighboursOf } from "./layout.js";
import { map } from "./map.js";
import { network } from "./network.js";
import { Panel } from "./panel.js";
import { extent } from "./scale.js";
import { Task } from "./task.js";

/** @import {Run} from "./task.js" */
/** @import {Graph, Positions} from "./types.js" */

/** The layout lets the browser draw after this many milliseconds. */
const SLICE = 12;

const positions = new Task(new Panel("#layout-panel"), [network], (run) => network.value && place(run, network.value));

positions.watch((placed) => map.show(placed && network.value && { graph: network.value, positions: placed }));

/**
 * @param {Run} run
 * @param {Graph} graph
 * @returns {Promise<Positions>}
 */
async function place({ signal, report }, graph) {
  const known = graph.coordinates?.filter((point) => point && point.length >= 2).length ?? 0;
  if (2 * known >= graph.names.length) return fromCoordinates(graph);
  const steps = layout(neighboursOf(graph));
  for (let pauseAt = performance.now() + SLICE; ;) {
    const step = steps.next();
    if (step.done) return { ...step.value, axes: null, remark: "No coordinates: laid out by its edges." };
    if (performance.now() < pauseAt) continue;
    report({ stage: "", done: step.value, total: 1 });
    await pause();
    signal.throwIfAborted();
    pauseAt = performance.now() + SLICE;
  }
}

/** Gives way to other work. Unlike a timer, a message is not slowed down in a hidden tab. */
function pause() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

/**
 * @param {Graph} graph
 * @returns {Positions}
 */
function fromCoordinates(graph) {
  const points = graph.coordinates ?? [];
  /** @param {number} axis */
  const column = (axis) => Float64Array.from(points, (point) => point?.[axis] ?? NaN);
  const [x, y] = graph.geographic ? [column(1), column(0)] : [column(0), column(1)];
  let axes = { x: "x", y: "y", stretch: 1 };
  if (graph.geographic) {
    // A network across the date line is narrower with longitudes from 0° to 360°.
    const eastward = x.map((longitude) => (longitude < 0 ? longitude + 360 : longitude));
    if (width(eastward) < width(x) - 90) x.set(eastward);
    const [south, north] = extent(y);
    const stretch = Math.max(0.1, Math.cos((Math.PI * (south + north)) / 360));
    axes = { x: "Longitude (°E)", y: "Latitude (°N)", stretch };
  }
  const unknown = [...x.keys()].filter((node) => Number.isNaN(x[node]));
  if (unknown.length === 0) return { x, y, axes, remark: "" };
  placeAmongNeighbours(graph, unknown, x, y);
  return { x, y, axes, remark: `The place of ${counted(unknown.length, "node")} without coordinates is a guess.` };
}

/** @param {Float64Array} values */
function width(values) {
  const [low, high] = extent(values);
  return high - low;
}

/**
 * Starts the nodes in a row below the rest, and lets their edges pull them in.
 * @param {Graph} graph
 * @param {number[]} unknown
 * @param {Float64Array} x
 * @param {Float64Array} y
 */
function placeAmongNeighbours(graph, unknown, x, y) {
  const neighbours = neighboursOf(graph);
  const [[left, right], [bottom, top]] = [extent(x), extent(y)];
  const row = unknown.map((_, i) => left + ((right - left) * (i + 0.5)) / unknown.length);
  const rowY = bottom - (top - bottom) / 20;
  unknown.forEach((node, i) => ([x[node], y[node]] = [row[i], rowY]));
  const anchor = 0.05; // the row's own pull, which keeps a leaf off its neighbour
  for (let sweep = 0; sweep < 50; sweep++) {
    unknown.forEach((node, i) => {
      const weight = anchor + neighbours[node].length;
      x[node] = neighbours[node].reduce((sum, other) => sum + x[other], anchor * row[i]) / weight;
      y[node] = neighbours[node].reduce((sum, other) => sum + y[other], anchor * rowY) / weight;
    });
  }
}

// The chart of one node or place through time, and its value at the snapshot that is shown.

import { Chart } from "./chart.js";
import { button, find, reveal } from "./dom.js";
import { withMargin } from "./format.js";
import { map } from "./map.js";
import { goTo, moment, snapshot, snapshotName } from "./moment.js";
import { network, titleOf } from "./network.js";
import { choosePlace, hasPlace, place } from "./place.js";
import { reconstruction, seriesAt } from "./reconstruction.js";
import { seriesPlot } from "./seriesplot.js";

/** @import {Signal} from "./reconstruction.js" */
/** @import {Series} from "./seriesplot.js" */
/** @import {Graph} from "./types.js" */

const chart = new Chart("#series-chart");
const zoom = find("#series-zoom", HTMLInputElement);

/** The node that the user chose, or −1. */
let chosen = -1;
/** @type {(Series & {name: string}) | null} */
let series = null;

network.watch(() => (chosen = -1));
reconstruction.watch(update);
place.watch(update);
moment.addEventListener("change", draw);
zoom.onchange = draw;

find("#next-gap", HTMLButtonElement).onclick = () => {
  const starts = series?.filled.flatMap((gap, t, all) => (gap && !all[t - 1] ? [t] : [])) ?? [];
  goTo(starts.find((t) => t > snapshot()) ?? starts[0]);
};

/** @param {number} node */
export function chartNode(node) {
  chosen = node;
  choosePlace(null);
  update();
}

/** @param {[number, number]} position */
export function chartPlace(position) {
  choosePlace(position);
  update();
}

/**
 * Returns a button that charts a node, and points it out on the map.
 * @param {Graph} graph
 * @param {number} node
 */
export function nodeButton(graph, node) {
  const made = button(graph.labels[node], () => {
    chartNode(node);
    map.point(node);
  });
  return Object.assign(made, { className: "node", title: titleOf(graph, node), onblur: () => map.point(-1) });
}

function update() {
  const [signal, found] = [reconstruction.value, place.value];
  const node = signal && !hasPlace() ? (chosen >= 0 ? chosen : typicalNode(signal)) : -1;
  map.update({ charted: node });
  if (signal && node >= 0) {
    series = { name: titleOf(signal.graph, node), ...seriesAt(signal, node) };
  } else {
    series = found && { ...found, truth: found.values.map(() => null), filled: found.values.map(() => false) };
  }
  draw();
}

/**
 * Returns the node without a sensor whose error is the median: neither the best case nor the worst.
 * @param {Signal} signal
 */
function typicalNode({ reply: { std }, measured }) {
  const others = [...std.keys()].filter((node) => !measured.has(node)).sort((a, b) => std[a] - std[b]);
  return others[others.length >> 1] ?? 0;
}

function draw() {
  const [signal, t] = [reconstruction.value, snapshot()];
  // The service takes a signal that is never negative to be one that cannot be, such as a concentration.
  const least = signal && signal.range[0] >= 0 ? 0 : -Infinity;
  const plot = signal && series && seriesPlot(series, signal.table?.times, t, zoom.checked, least);
  chart.show(plot);
  chart.onPick = (x) => plot && goTo(plot.rowNear(x));
  reveal("#key-readings", Boolean(plot?.hasTruth));
  reveal("#key-filled, #next-gap", Boolean(plot && series?.filled.includes(true)));
  find("#series-name", HTMLElement).textContent = plot ? (series?.name ?? "") : "";
  find("#series-value", HTMLElement).textContent = signal && series ? valueAt(series, t, signal) : "";
}

/**
 * @param {Series} series
 * @param {number} t
 * @param {Signal} signal
 */
function valueAt({ values, std, truth, filled }, t, { range }) {
  const how = std[t] === 0 ? "measured" : filled[t] ? "filled in a gap" : "estimated";
  const check = std[t] > 0 && truth[t] !== null ? `; the true reading is ${withMargin(truth[t], 0, range)}` : "";
  return `at ${snapshotName()}: ${withMargin(values[t], std[t], range)}, ${how}${check}.`;
}

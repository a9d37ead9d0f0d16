// The expected error against the number of sensors, with random sets beside it. A click sets K.

import { Chart, dots, line } from "./chart.js";
import { compute } from "./compute.js";
import { csvFile } from "./csv.js";
import { reveal } from "./dom.js";
import { chooseK, wanted } from "./goal.js";
import { known } from "./history.js";
import { Panel } from "./panel.js";
import { extent } from "./scale.js";
import { sensors } from "./sensors.js";
import { Task } from "./task.js";

/** @import {Fields, SamplerReply} from "./types.js" */

/** The curve goes at least this far, which is the whole of a small network. */
const LEAST_REACH = 48;

const chart = new Chart("#curve-chart");
const panel = new Panel("#curve-panel");

/** @type {{fields: Fields, k: number} | null} the request for the curve */
let asked = null;

const curve = new Task(panel, [], (run) => {
  if (!asked || !known.value) return null;
  const fields = { ...known.value.fields, ...asked.fields, k: asked.k };
  return compute(run, "v1/samplers", known.value.graph, fields).then((/** @type {SamplerReply} */ r) => r.curve ?? []);
});

chart.onPick = (k) => chooseK(Math.round(k));

known.watch(() => {
  asked = null;
  curve.restart();
});

// The curve is asked for again only if it would differ, or no longer reaches past the chosen size.
sensors.watch((chosen) => {
  if (chosen && known.value?.table) {
    const { model, criterion, constraints } = wanted(known.value);
    const fields = { ...model, criterion, ...constraints };
    const most = Math.max(1, constraints.include.length, chosen.graph.names.length - (constraints.exclude.length || 1));
    const reach = (/** @type {number} */ factor) => Math.min(most, Math.ceil(factor * chosen.nodes.length));
    if (!asked || asked.k < reach(1.25) || JSON.stringify(asked.fields) !== JSON.stringify(fields)) {
      asked = { fields, k: Math.max(reach(3), Math.min(most, Math.max(LEAST_REACH, constraints.include.length))) };
      curve.restart();
    }
  }
  draw();
});

curve.watch((points) => {
  draw();
  if (!points) return;
  const rows = points.map((point) => [point.k, point.expected_rmse, point.random_rmse]);
  panel.offerDownload(() => csvFile("curve.csv", ["k", "expected_rmse", "random_rmse"], rows));
});

function draw() {
  const [points, chosen] = [curve.value, sensors.value];
  reveal("#key-own", Boolean(points && chosen?.ours));
  if (!points) return chart.show(null);
  const sizes = points.map(({ k }) => k);
  const [ours, random] = [points.map((point) => point.expected_rmse), points.map((point) => point.random_rmse)];
  const error = chosen?.reply.expected_rmse;
  chart.show({
    x: { label: "Number of sensors (click to choose)", range: extent(sizes), whole: true },
    y: { label: "Expected error", range: [0, 1.05 * extent([...ours, ...random, error ?? 0])[1]] },
    marked: chosen?.nodes.length,
    draw: (x, y) => [
      line("random", sizes.map(x), random.map(y)),
      line("estimate", sizes.map(x), ours.map(y)),
      ...(chosen && error !== undefined
        ? [dots(chosen.ours ? "own" : "estimate picked", [x(chosen.nodes.length)], [y(error)], 10)]
        : []),
    ],
  });
}

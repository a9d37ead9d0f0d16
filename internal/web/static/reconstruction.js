// The signal at every node, and how good it is.

import { compute } from "./compute.js";
import { csvFile } from "./csv.js";
import { button } from "./dom.js";
import { counted, number } from "./format.js";
import { unseen } from "./history.js";
import { nodesNamed } from "./network.js";
import { Panel } from "./panel.js";
import { readings, useSource } from "./readings.js";
import { extent } from "./scale.js";
import { Task } from "./task.js";

/** @import {Readings} from "./readings.js" */
/** @import {Run} from "./task.js" */
/** @import {ReconstructionReply} from "./types.js" */
/** @typedef {Awaited<ReturnType<typeof reconstruct>>} Signal */

/** The table of sensors tells these, with display names. */
export const ABOUT_SENSORS = ["missing_readings", "suspect_sensor"];

const panel = new Panel("#reconstruction-panel");

export const reconstruction = new Task(panel, [readings], (run) => readings.value && reconstruct(run, readings.value));

reconstruction.watch((signal) => {
  if (!signal) return;
  const { values, nodes, expected_rmse: expected, validation, warnings } = signal.reply;
  const error = expected === null ? "" : ` Expected error without a sensor: ${number(expected)}.`;
  panel.showSummary(`${counted(values.length, "snapshot")} at ${counted(nodes.length, "node")}.${error}`);
  if (validation) {
    panel.showSummary(
      `Against ${counted(validation.count, "true reading")} that were not used, the error is ` +
        `${number(validation.rmse)}, and ${Math.round(100 * validation.coverage)}% lie in the 95% band.`,
    );
  }
  // The service's remedy is for somebody who writes the request.
  if (warnings.some(({ code }) => code === "history_overlaps")) {
    panel.showNote(
      "The history has some of these snapshots, so errors look smaller than they will be, and faults go unseen.",
      button("Hold out the history's end instead", () => useSource("history")),
    );
  }
  const told = [...ABOUT_SENSORS, "history_overlaps"];
  panel.showWarnings(unseen(warnings, readings.value?.warnings).filter(({ code }) => !told.includes(code)));
  panel.offerDownload(() => csv(signal.reply));
});

/**
 * @param {Run} run
 * @param {Readings} given
 */
async function reconstruct(run, { graph, fields, history, table, nodes }) {
  /** @type {ReconstructionReply} its nodes are the graph's, in its order */
  const reply = await compute(run, "v1/reconstructions", graph, { ...history, ...fields, per_value_std: "true" });
  // A reading comes back with no uncertainty.
  const exact = () => [...graph.names.keys()].filter((node) => reply.value_std.some((row) => row[node] === 0));
  return {
    graph,
    reply,
    measured: new Set(nodes ? nodesNamed(graph, nodes) : exact()),
    // In the long layout, the chosen sensors may have readings at fewer times than the whole file has.
    table: table?.rows.length === reply.values.length ? table : null,
    range: extent(reply.values.flatMap(extent)),
  };
}

/**
 * Returns a node's estimates, its true readings where there are any, and which of its values fill a gap.
 * @param {Signal} signal
 * @param {number} node
 */
export function seriesAt({ graph, reply, measured, table }, node) {
  const column = table?.nodes.indexOf(graph.names[node]) ?? -1;
  const std = reply.value_std.map((row) => row[node]);
  const truth = std.map((_, t) => table?.rows[t][column] ?? null);
  return {
    values: reply.values.map((row) => row[node]),
    std,
    truth,
    filled: std.map((spread, t) => measured.has(node) && spread > 0 && truth[t] === null),
  };
}

/** @param {ReconstructionReply} reply */
function csv({ nodes, times, values, value_std: std }) {
  const header = [...nodes, ...nodes.map((node) => `${node}_std`)];
  const rows = values.map((row, t) => [...(times ? [times[t]] : []), ...row, ...std[t]]);
  return csvFile("reconstruction.csv", times ? ["time", ...header] : header, rows);
}

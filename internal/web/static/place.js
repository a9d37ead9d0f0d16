// The signal at a place where there is no node.

import { compute } from "./compute.js";
import { csvFile } from "./csv.js";
import { number } from "./format.js";
import { unseen } from "./history.js";
import { map } from "./map.js";
import { network } from "./network.js";
import { Panel } from "./panel.js";
import { readings } from "./readings.js";
import { reconstruction } from "./reconstruction.js";
import { Task } from "./task.js";

/** @import {Readings} from "./readings.js" */
/** @import {Run} from "./task.js" */
/** @import {ReconstructionReply} from "./types.js" */

const panel = new Panel("#place-panel");

/** @type {[number, number] | null} its x and y on the map */
let position = null;

export const place = new Task(
  panel,
  [reconstruction],
  (run) => position && reconstruction.value && readings.value && estimate(run, readings.value, position),
);

network.watch(() => choosePlace(null));

place.watch((found) => {
  if (!found) return;
  const { times, warnings } = found.reply;
  // The service's words are for somebody who typed the coordinates.
  const far = "this place is far outside the network, so its value may be further off than the band says";
  const own = unseen(warnings, reconstruction.value?.reply.warnings);
  panel.showWarnings(own.map(({ code, message }) => ({ code, message: code === "far_point" ? far : message })));
  const rows = found.values.map((value, t) => [times?.[t] ?? t + 1, value, found.std[t]]);
  panel.offerDownload(() => csvFile("place.csv", ["time", "value", "std"], rows), "Download this place");
});

/** @param {typeof position} chosen */
export function choosePlace(chosen) {
  position = chosen;
  map.update({ pin: chosen });
  place.restart();
}

export function hasPlace() {
  return position !== null;
}

/**
 * @param {Run} run
 * @param {Readings} given
 * @param {[number, number]} position
 */
async function estimate(run, { graph, fields, history }, [x, y]) {
  // The map runs on past 180° east for a network across the date line.
  const coordinates = (graph.geographic ? [y, x > 180 ? x - 360 : x] : [x, y]).map((v) => Number(v.toPrecision(8)));
  const points = JSON.stringify({ coordinates: [coordinates], metric: graph.geographic ? "haversine" : "euclidean" });
  // Without targets, all nodes would come again.
  const own = { points, targets: graph.names.slice(0, 1), per_value_std: "true" };
  /** @type {ReconstructionReply} */
  const reply = await compute(run, "v1/reconstructions", graph, { ...history, ...fields, ...own });
  const name = graph.geographic
    ? coordinates.map((degrees, i) => `${Math.abs(degrees).toFixed(3)}°${["NS", "EW"][i][+(degrees < 0)]}`).join(" ")
    : `(${coordinates.map((v) => number(v, Math.abs(v) / 1000)).join(", ")})`;
  return { name, reply, values: reply.values.map((row) => row[1]), std: reply.value_std.map((row) => row[1]) };
}

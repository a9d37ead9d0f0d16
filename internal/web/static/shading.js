// The colours of the map: the error to expect at each unobserved node, or the signal at one snapshot.

import { showColourBar } from "./colours.js";
import { find } from "./dom.js";
import { number, withMargin } from "./format.js";
import { map } from "./map.js";
import { moment, snapshot } from "./moment.js";
import { readings } from "./readings.js";
import { reconstruction } from "./reconstruction.js";
import { extent } from "./scale.js";
import { sensors } from "./sensors.js";

/** @import {Shading} from "./paint.js" */

const colouring = find("#colouring", HTMLSelectElement);

colouring.onchange = shade;
sensors.watch(shade);
reconstruction.watch(shade);
moment.addEventListener("change", () => {
  if (colouring.value === "error") colouring.value = "own";
  shade();
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", shade);

function shade() {
  const shading = colouring.value === "error" ? errors() : signal();
  map.update({ shading });
  showColourBar(shading?.range ?? null);
}

/** @returns {Shading | null} */
function errors() {
  const values = errorsOfTheSet() ?? errorsOfTheReadings();
  if (!values?.some((value) => value >= 0)) return null;
  /** @param {number} node */
  const describe = (node) => (values[node] >= 0 ? `expected error ${number(values[node])}` : "");
  return { values, range: extent(values), describe };
}

/** Returns what the history promises for the chosen sensors, unless the readings come from elsewhere. */
function errorsOfTheSet() {
  const [chosen, given] = [sensors.value, readings.value];
  if (!chosen?.reply.node_rmse || (given && (!given.atSensors || given.truth))) return null;
  const errors = new Map(chosen.reply.node_rmse.map(({ node, rmse }) => [String(node), rmse]));
  return chosen.graph.names.map((name) => errors.get(name) ?? NaN);
}

function errorsOfTheReadings() {
  const found = reconstruction.value;
  return found?.reply.std.map((std, node) => (found.measured.has(node) ? NaN : std));
}

/** @returns {Shading | null} */
function signal() {
  if (!reconstruction.value) return null;
  const { reply, range } = reconstruction.value;
  const [values, std] = [reply.values[snapshot()], reply.value_std[snapshot()]];
  return {
    values,
    range: colouring.value === "fixed" ? range : extent(values),
    describe: (node) => withMargin(values[node], std[node], range),
  };
}

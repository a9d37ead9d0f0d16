// Step 4: the readings that the results start from: a file, the history's end, or a simulation.

import { button, find, reveal } from "./dom.js";
import { counted } from "./format.js";
import { heldOut } from "./heldout.js";
import { known, unseen } from "./history.js";
import { map } from "./map.js";
import { network, nodesNamed } from "./network.js";
import { setOwn } from "./ownset.js";
import { Panel } from "./panel.js";
import { sensors } from "./sensors.js";
import { simulate, simulationControls } from "./simulation.js";
import { TableInput } from "./table.js";
import { Task } from "./task.js";

/** @import {Known} from "./history.js" */
/** @import {Design} from "./sensors.js" */
/** @import {Run} from "./task.js" */
/** @import {Curve, Fields, Graph, Table, Warning} from "./types.js" */

/**
 * @typedef {object} Readings
 * @property {Graph} graph
 * @property {Fields} fields that send them, with the model
 * @property {Fields} history the fields that send the one that goes with them, if any
 * @property {Table | null} table all that is known at their times, the true readings of other nodes included
 * @property {string[] | null} nodes the measured ones, if the page knows them
 * @property {boolean} atSensors whether those are the chosen sensors
 * @property {Warning[]} warnings that this step shows
 * @property {() => void} describe
 * @property {Curve} [truth]
 */

const SOURCES = {
  file: find("#from-file", HTMLInputElement),
  history: find("#from-history", HTMLInputElement),
  simulation: find("#simulated", HTMLInputElement),
};
const columns = find("#columns", HTMLSelectElement);
const panel = new Panel("#readings-panel");

export const readingsInput = new TableInput("readings", "snapshots");

const file = new Task(readingsInput.panel, [network], (run) => {
  const [graph, source] = [network.value, readingsInput.chosen];
  return SOURCES.file.checked && graph && source ? readingsInput.read(run, graph, source) : null;
});

export const readings = new Task(panel, [sensors, file], (run) => {
  const [chosen, given] = [sensors.value, known.value];
  if (!chosen || !given) return null;
  if (SOURCES.simulation.checked) return draw(run, chosen);
  if (SOURCES.history.checked) return given.table && Promise.resolve(fromHistory(chosen, given, given.table));
  return file.value && Promise.resolve(pick(chosen, file.value, given.fields, columns.value === "chosen"));
});

readingsInput.onChange = () => file.restart();
for (const control of [columns, ...simulationControls]) control.onchange = () => readings.restart();
for (const radio of Object.values(SOURCES)) radio.onchange = changeSource;

file.watch((read) => read?.table && readingsInput.describe(read.table));

readings.watch((given) => {
  map.update({ measured: given?.nodes && !given.atSensors ? nodesNamed(given.graph, given.nodes) : null });
  given?.describe();
});

/** @param {keyof typeof SOURCES} source */
export function useSource(source) {
  SOURCES[source].checked = true;
  changeSource();
}

function changeSource() {
  for (const [source, radio] of Object.entries(SOURCES)) reveal(`.for-${source}`, radio.checked);
  file.restart();
  readings.restart();
}

/**
 * @param {Run} run
 * @param {Design} chosen
 * @returns {Promise<Readings>}
 */
async function draw(run, chosen) {
  const { graph, model, nodes } = chosen;
  const { reply, file, fields } = await simulate(run, chosen);
  const describe = () => {
    panel.showSummary(`${counted(reply.snapshots.length, "snapshot")} at ${counted(nodes.length, "sensor")}.`);
    panel.showWarnings(unseen(reply.warnings));
    panel.offerDownload(() => file);
  };
  // The user's history says nothing of an invented signal.
  const invented = { history: {}, table: null, truth: reply.spectrum, warnings: reply.warnings };
  return { graph, fields: { ...model, ...fields }, nodes, atSensors: true, describe, ...invented };
}

/**
 * @param {Design} chosen
 * @param {Known} given
 * @param {Table} table its history
 * @returns {Readings}
 */
function fromHistory(chosen, given, table) {
  const { history, later, files } = heldOut(given, table);
  const picked = pick(chosen, later, history, true);
  const describe = () => {
    picked.describe();
    const held = counted(later.table.rows.length, "snapshot");
    const parts = files.length > 0 ? " The curl commands need both parts:" : "";
    panel.showAside(`Of the past readings, the last ${held} are held out, and the rest are learned from.${parts}`);
    for (const part of files) panel.offerDownload(() => part, part.name);
  };
  return { ...picked, describe };
}

/**
 * Takes the chosen sensors' columns if they are wanted and all there, and otherwise every column.
 * @param {Design} chosen
 * @param {{fields: Fields, table: Table | null}} source
 * @param {Fields} history
 * @param {boolean} wanted
 * @returns {Readings}
 */
function pick({ graph, model, nodes: chosen }, { fields, table }, history, wanted) {
  const common = { graph, history, table, fields: { ...model, ...fields }, warnings: table?.warnings ?? [] };
  if (!table) {
    return { ...common, nodes: null, atSensors: false, describe: () => panel.showSummary("Using the whole file.") };
  }
  const read = table.nodes.filter((_, column) => table.rows.some((row) => row[column] !== null));
  const lacking = chosen.filter((node) => !read.includes(node)).length;
  const atSensors = lacking === 0 && (wanted || read.length === chosen.length);
  const nodes = atSensors ? chosen : read;
  if (nodes.length < table.nodes.length) Object.assign(common.fields, { nodes });
  const describe = () => {
    if (atSensors) panel.showSummary(`Using the ${counted(nodes.length, "chosen sensor")}.`);
    else panel.showSummary(`Using the ${counted(nodes.length, "node")} with readings, dotted on the map.`);
    if (!wanted || lacking === 0) return;
    panel.showNote(
      `There are no readings for ${lacking} of the chosen sensors.`,
      button(`Score these ${read.length} as my own set`, () => setOwn(read)),
    );
  };
  return { ...common, nodes, atSensors, describe };
}

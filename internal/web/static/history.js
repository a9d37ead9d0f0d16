// Step 2: past readings, if the user has any.

import { counted, time } from "./format.js";
import { network } from "./network.js";
import { extent } from "./scale.js";
import { TableInput } from "./table.js";
import { Task } from "./task.js";

/** @import {Run} from "./task.js" */
/** @import {Fields, Graph, Table, Warning} from "./types.js" */

/**
 * All that the user has before choosing sensors.
 * @typedef {object} Known
 * @property {Graph} graph
 * @property {Fields} fields that send the history; none without one
 * @property {Fields} asSnapshots the fields that send it as readings instead
 * @property {Table | null} table
 * @property {Warning[]} warnings that the first two steps show
 */

export const historyInput = new TableInput("history", "history");

export const known = new Task(historyInput.panel, [network], (run) => network.value && read(run, network.value));

historyInput.onChange = () => known.restart();

known.watch((given) => {
  if (!given?.table) return;
  const { rows, nodes, times } = given.table;
  const period = times ? `, ${extent(times).map(time).join(" to ")}` : "";
  historyInput.panel.showSummary(`${counted(rows.length, "snapshot")} at ${counted(nodes.length, "node")}${period}.`);
  historyInput.describe(given.table);
});

/**
 * Leaves out the warnings that are shown elsewhere.
 * @param {Warning[]} warnings
 * @param {Warning[]} shown beside those of the first two steps
 */
export function unseen(warnings, shown = []) {
  const codes = new Set([...(known.value?.warnings ?? []), ...shown].map(({ code }) => code));
  return warnings.filter(({ code }) => !codes.has(code));
}

/**
 * @param {Run} run
 * @param {Graph} graph
 * @returns {Promise<Known>}
 */
async function read(run, graph) {
  const { chosen } = historyInput;
  const file = chosen ? await historyInput.read(run, graph, chosen) : { fields: {}, asSnapshots: {}, table: null };
  return { graph, ...file, warnings: [...graph.notes.warnings, ...(file.table?.warnings ?? [])] };
}

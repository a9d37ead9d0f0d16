// Step 1: the graph, from an example or a file, as the service reads it.

import { requestJSON } from "./api.js";
import { postCommand } from "./curl.js";
import { reveal } from "./dom.js";
import { uploadOf } from "./examples.js";
import { formData } from "./form.js";
import { counted } from "./format.js";
import { FileOptions, GRAPH_OPTIONS, STATION_OPTIONS } from "./options.js";
import { Panel } from "./panel.js";
import { Task } from "./task.js";

/** @import {Run} from "./task.js" */
/** @import {Fields, Graph, GraphReply, Notes, Source} from "./types.js" */

const positionsOptions = new FileOptions("#positions-options", "positions", STATION_OPTIONS);
export const graphOptions = new FileOptions("#graph-options", "graph", GRAPH_OPTIONS, positionsOptions);
const panel = new Panel("#network-panel", graphOptions);

/** @type {Source | object} a file, or a graph in the API's JSON */
let chosen;
/** @type {File | undefined} */
let positions;

export const network = new Task(panel, [], load);

graphOptions.onChange = positionsOptions.onChange = () => network.restart();

network.watch((graph) => {
  if (!graph) return;
  const parts = graph.components > 1 ? `, in ${graph.components} separate parts` : "";
  panel.showSummary(`${counted(graph.names.length, "node")} and ${counted(graph.ends.length / 2, "edge")}${parts}.`);
  reveal("#positions", Boolean(positions) || (graph.coordinates?.includes(null) ?? true));
  if (typeof graph.source.graph !== "string") panel.showHowRead(graph.notes.files, "graph");
  panel.showHowRead(graph.notes.files, "positions");
  panel.showWarnings(graph.notes.warnings);
});

/** @param {typeof chosen} graph */
export function chooseGraph(graph) {
  chosen = graph;
  graphOptions.reset();
  choosePositions(undefined);
}

/** @param {typeof positions} file */
export function choosePositions(file) {
  positions = file;
  positionsOptions.reset();
  reveal("#positions-options", Boolean(file));
  network.restart();
}

/** @param {Run} run */
async function load(run) {
  const placement = positions ? { positions: await uploadOf(positions, run.signal), ...positionsOptions.fields() } : {};
  const isFile = chosen instanceof File || typeof chosen === "string";
  const graph = isFile ? await uploadOf(/** @type {Source} */ (chosen), run.signal) : JSON.stringify(chosen);
  const source = { graph, ...graphOptions.fields(), ...placement };
  run.signal.throwIfAborted();
  run.showCommand(() => postCommand("v1/graphs", source));
  const body = formData(source);
  /** @type {Notes & {graph: GraphReply}} */
  const { graph: read, ...notes } = await requestJSON("v1/previews/graph", {
    method: "POST",
    body,
    signal: run.signal,
  });
  return graphOf(read, source, notes);
}

/**
 * @param {GraphReply} reply
 * @param {Fields} source
 * @param {Notes} notes
 * @returns {Graph}
 */
function graphOf(reply, source, notes) {
  const names = reply.nodes.map(String);
  const index = new Map(names.map((name, node) => [name, node]));
  const ends = new Int32Array(2 * reply.edges.length);
  let weight = 0;
  reply.edges.forEach(([a, b, w], edge) => {
    ends[2 * edge] = index.get(String(a)) ?? 0;
    ends[2 * edge + 1] = index.get(String(b)) ?? 0;
    weight += w;
  });
  return {
    source,
    notes,
    names,
    labels: names.map((name, node) => reply.display_names?.[node] || name),
    index,
    ends,
    meanDegree: (2 * weight) / names.length,
    components: reply.num_components,
    coordinates: reply.coordinates,
    geographic: reply.metric === "haversine",
  };
}

/**
 * @param {Graph} graph
 * @param {(string | number)[]} names
 */
export function nodesNamed(graph, names) {
  return names.flatMap((name) => graph.index.get(String(name)) ?? []);
}

/**
 * Returns the node that has this name, or that alone has this display name, or −1.
 * @param {Graph} graph
 * @param {string} text
 */
export function nodeCalled({ index, labels }, text) {
  const named = index.get(text) ?? index.get(text.trim());
  if (named !== undefined) return named;
  const matches = [...labels.keys()].filter((node) => labels[node].toLowerCase() === text.trim().toLowerCase());
  return matches.length === 1 ? matches[0] : -1;
}

/**
 * Writes "Brest (29075001)", or the name alone if there is no display name.
 * @param {Graph} graph
 * @param {number} node
 */
export function titleOf({ names, labels }, node) {
  return labels[node] === names[node] ? names[node] : `${labels[node]} (${names[node]})`;
}

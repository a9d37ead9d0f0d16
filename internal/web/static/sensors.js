// Which nodes to observe: the service's choice, or the user's own with the service's beside it.

import { compute } from "./compute.js";
import { csvFile } from "./csv.js";
import { table } from "./dom.js";
import { counted, number } from "./format.js";
import { goal, showK, wanted } from "./goal.js";
import { known, unseen } from "./history.js";
import { map } from "./map.js";
import { nodesNamed } from "./network.js";
import { ownNodes, ownSet, setOwn } from "./ownset.js";
import { Panel } from "./panel.js";
import { Task } from "./task.js";

/** @import {Known} from "./history.js" */
/** @import {Run} from "./task.js" */
/** @import {SamplerReply} from "./types.js" */
/** @typedef {Awaited<ReturnType<typeof design>>} Design */

/** The first two concern least squares alone, which speaks for itself when it is asked for. */
const SIDE_NOTES = ["unidentifiable", "ill_conditioned", "objective_estimated"];

/** @type {Record<string, string | undefined>} what each criterion's objective is */
const OBJECTIVES = {
  reconstruction: "Share of the variance left unexplained, by the graph alone; lower is better",
  smooth: "Predicted variance of the log spectrum; lower is better",
  frame_potential: "Frame potential; lower is better",
  min_eigenvalue: "Least eigenvalue; higher is better",
};

const panel = new Panel("#sensors-panel");

/** @type {string[]} the set on the map, which stays there while the next is worked out */
let shown = [];

export const sensors = new Task(panel, [known], (run) => known.value && design(run, known.value));

for (const source of [goal, ownSet]) source.addEventListener("change", () => sensors.restart());

known.watch(() => ring([]));

sensors.watch((chosen) => {
  if (!chosen) return;
  const { graph, nodes, reply, ours } = chosen;
  ring(nodes);
  if (!ours) showK(nodes.length);
  panel.showSummary(`${ours ? "Your set has" : "Keep"} ${nodes.length} of ${counted(graph.names.length, "node")}.`);
  panel.show(scores(chosen));
  panel.showWarnings(unseen(reply.warnings).filter(({ code }) => !SIDE_NOTES.includes(code)));
  panel.offerDownload(() => {
    const rows = nodes.map((node, pick) => [pick + 1, node, reply.gains?.[pick]]);
    return csvFile("sensors.csv", ["pick", "node", "gain"], rows);
  });
});

/** @param {string} name of a node to add to the set on the map, or to take out of it */
export function toggleSensor(name) {
  ring(shown.includes(name) ? shown.filter((other) => other !== name) : [...shown, name]);
  setOwn(shown);
}

/** @param {string[]} nodes */
function ring(nodes) {
  shown = nodes;
  map.update({ chosen: known.value ? nodesNamed(known.value.graph, nodes) : [] });
}

/**
 * @param {Run} run
 * @param {Known} given
 */
async function design(run, given) {
  const { graph, fields } = given;
  const { model, criterion, constraints, size } = wanted(given);
  const own = ownNodes(graph);
  /** @type {(more: object) => Promise<SamplerReply>} */
  const ask = (more) => compute(run, "v1/samplers", graph, { ...fields, ...model, criterion, ...more });
  // The set in use is asked for last, so that its command is the one shown.
  const [ours, reply] = await Promise.all(
    own ? [ask({ k: own.length }), ask({ k: own.length, include: own })] : [null, ask({ ...size, ...constraints })],
  );
  return { graph, model, nodes: reply.nodes.map(String), reply, ours };
}

/**
 * Sets a design's score beside those of other sets of its size.
 * @param {Design} chosen
 */
function scores({ nodes, reply, ours }) {
  const measured = reply.expected_rmse !== undefined;
  /** @param {SamplerReply | null} set */
  const score = (set) => (measured ? set?.expected_rmse : set?.objective);
  /** @type {[string, number | undefined][]} */
  const rows = [
    [`Your ${nodes.length}`, ours ? score(reply) : undefined],
    [`Our ${nodes.length}`, score(ours ?? reply)],
    [`A random ${nodes.length}`, (ours ?? reply).random_rmse],
  ];
  const meaning = measured
    ? "Expected error at the other nodes (RMSE, in the readings' unit)"
    : (OBJECTIVES[reply.criterion] ?? "Log determinant; higher is better");
  const given = rows.flatMap(([set, value]) => (value === undefined ? [] : [[set, number(value)]]));
  const made = table(
    given.map(([set]) => set),
    [given.map(([, value]) => value)],
  );
  made.id = "scores";
  made.createCaption().append(meaning);
  return made;
}

// Readings drawn from a known spectrum.

import { compute } from "./compute.js";
import { csvFile, ownCSV } from "./csv.js";
import { postCommand } from "./curl.js";
import { find } from "./dom.js";

/** @import {Run} from "./task.js" */
/** @import {Fields, Graph, SimulationReply} from "./types.js" */

/** @type {Record<string, (u: number) => number>} power, at a frequency in units of the graph's mean frequency */
const SHAPES = {
  low: (u) => 0.01 + 10 / (1 + 5 * u) ** 3,
  band: (u) => 0.05 + Math.exp(-(((u - 0.7) / 0.3) ** 2)),
  white: () => 1,
};

const shape = find("#shape", HTMLSelectElement);
const snapshots = find("#snapshots", HTMLInputElement);
const seed = find("#seed", HTMLInputElement);

export const simulationControls = [shape, snapshots, seed];

/**
 * @param {Run} run
 * @param {{graph: Graph, model: Fields, nodes: string[]}} sensors
 */
export async function simulate(run, { graph, model, nodes }) {
  // The mean of a Laplacian's eigenvalues is the mean of its diagonal.
  const unit = model.shift === "normalized_laplacian" ? 1 : graph.meanDegree || 1;
  const knots = Array.from({ length: 41 }, (_, i) => 3 * (i / 40) ** 1.5);
  /** @param {number} x */
  const short = (x) => Number(x.toPrecision(3));
  const spectrum = { frequencies: knots.map((u) => short(unit * u)), psd: knots.map(SHAPES[shape.value]).map(short) };
  const fields = {
    ...model,
    nodes,
    num_snapshots: snapshots.value,
    seed: seed.value,
    spectrum: JSON.stringify(spectrum),
  };

  /** @type {SimulationReply} */
  const reply = await compute(run, "v1/simulations", graph, fields);
  const file = csvFile("graphpsd-simulated.csv", nodes, reply.snapshots);
  const command = postCommand("v1/simulations", { ...graph.source, ...fields }, file.name);
  run.showCommand(() => command);
  return { reply, file, fields: ownCSV("snapshots", { file, command }) };
}

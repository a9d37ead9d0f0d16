// The examples that the page offers, by the values of its list, and the files of either an example or the user.

import { Problem, request } from "./api.js";
import { fetchCommand } from "./curl.js";

/** @import {Source, Upload} from "./types.js" */

/**
 * @typedef {object} Example
 * @property {string | object} graph a file in examples/, as the readings are, or a graph in the API's JSON
 * @property {string} [history]
 * @property {string} [readings]
 * @property {number} [k]
 * @property {boolean} [spectrum] whether that is what is wanted
 */

/** @type {Record<string, Example>} */
export const EXAMPLES = {
  island: { graph: "stations.csv", history: "history.csv", readings: "week-all.csv", k: 12 },
  stationary: { graph: "stations.csv", readings: "temperature.csv", spectrum: true },
  paper: { graph: { generate: { kind: "sensor", num_nodes: 100, seed: 1 } }, spectrum: true },
  grid: { graph: { generate: { kind: "grid", num_nodes: 400 } } },
  large: { graph: { generate: { kind: "sensor", num_nodes: 2000, seed: 1 } } },
};

/**
 * Fetches an example's file, or copies a user's so that all steps see one content even if it changes on disk.
 * @param {Source} source
 * @param {AbortSignal} signal
 * @returns {Promise<Upload>}
 */
export async function uploadOf(source, signal) {
  if (source instanceof File) {
    const content = await source.arrayBuffer().catch(() => {
      throw new Problem({ detail: "the file has changed or cannot be read; choose it again" });
    });
    return { file: new File([content], source.name) };
  }
  const path = `examples/${source}`;
  const response = await request(path, { signal });
  // The prefix keeps the command from overwriting a stations.csv of the user's own.
  const file = new File([await response.blob()], `graphpsd-${source}`);
  return { file, command: fetchCommand(path, file.name) };
}

// Sends a step's request. Graphs go inline, so the service caches them but never keeps them.

import { Problem, requestJSON, runJob } from "./api.js";
import { postCommand } from "./curl.js";
import { formData, uploadBytes } from "./form.js";

/** @import {Run} from "./task.js" */
/** @import {Fields, Graph} from "./types.js" */

/** Work within these sizes takes a moment, so it need not be stored or wait behind other jobs. */
const QUICK_NODES = 300;
const QUICK_BYTES = 4 << 20;

/**
 * @param {Run} run
 * @param {string} path
 * @param {Fields} fields
 * @param {boolean} quick whether the graph is small
 */
export function post({ signal, report }, path, fields, quick) {
  const body = formData(fields);
  if (quick && uploadBytes(fields) <= QUICK_BYTES) return requestJSON(path, { method: "POST", body, signal });
  return runJob(path, body, signal, report);
}

/**
 * Computes on a graph by its id, and sends it again if it has left the cache.
 * @param {Run} run
 * @param {string} path
 * @param {Graph} graph
 * @param {Fields} fields
 */
export async function compute(run, path, graph, fields) {
  const inline = { ...graph.source, ...fields };
  const quick = graph.names.length <= QUICK_NODES;
  run.showCommand(() => postCommand(path, inline));
  try {
    return await post(run, path, { graph: graph.id, ...graph.placement, ...fields }, quick);
  } catch (error) {
    if (!(error instanceof Problem && error.status === 404 && error.field.startsWith("graph"))) throw error;
    run.signal.throwIfAborted();
    return post(run, path, inline, quick);
  }
}

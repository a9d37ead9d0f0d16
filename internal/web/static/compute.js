// Sends a step's request. The graph goes with each one: its id would not bring the positions, unless the page kept it.

import { requestJSON, runJob } from "./api.js";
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
 * @param {Graph} graph
 * @param {Fields} own the request's other fields
 */
export function compute({ signal, report, showCommand }, path, graph, own) {
  const fields = { ...graph.source, ...own };
  showCommand(() => postCommand(path, fields));
  const body = formData(fields);
  const quick = graph.names.length <= QUICK_NODES && uploadBytes(fields) <= QUICK_BYTES;
  return quick ? requestJSON(path, { method: "POST", body, signal }) : runJob(path, body, signal, report);
}

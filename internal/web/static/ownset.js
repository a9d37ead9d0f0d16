// The user's own set of sensors, which is typed or edited on the map, and stands in for the service's.

import { Problem } from "./api.js";
import { find, reveal } from "./dom.js";
import { goal } from "./goal.js";
import { nodeCalled } from "./network.js";

/** @import {Graph} from "./types.js" */

const text = find("#own-names", HTMLTextAreaElement);
const useOwn = find("#use-own", HTMLInputElement);
const useOurs = find("#use-ours", HTMLInputElement);

/** Announces a "change" of the set, or of whether it is in use. */
export const ownSet = new EventTarget();

find("#score-own", HTMLButtonElement).onclick = () => use(true);
useOwn.onchange = useOurs.onchange = () => use(useOwn.checked);
// A new goal asks for the service's set. The user's own is kept, to come back to.
goal.addEventListener("change", () => (useOurs.checked = true));
goal.addEventListener("reset", () => {
  text.value = "";
  show(false);
});

/**
 * Returns the set's nodes if it is in use.
 * @param {Graph} graph
 */
export function ownNodes(graph) {
  if (!useOwn.checked) return null;
  const words = text.value
    .split("\n")
    .flatMap((line) => (nodeCalled(graph, line) >= 0 ? line : line.split(/[,;\t]/)))
    .filter((word) => word.trim() !== "");
  const unknown = words.find((word) => nodeCalled(graph, word) < 0);
  if (unknown !== undefined) {
    const detail = `your set has “${unknown.trim()}”, which is not the name of one node; correct it or take it out`;
    throw new Problem({ status: 400, detail });
  }
  return [...new Set(words.map((word) => graph.names[nodeCalled(graph, word)]))];
}

/** @param {string[]} nodes */
export function setOwn(nodes) {
  text.value = nodes.join("\n");
  use(true);
}

/** @param {boolean} own */
function use(own) {
  show(own);
  ownSet.dispatchEvent(new Event("change"));
}

/** @param {boolean} own */
function show(own) {
  const exists = text.value.trim() !== "";
  (own && exists ? useOwn : useOurs).checked = true;
  reveal("#whose", exists);
}

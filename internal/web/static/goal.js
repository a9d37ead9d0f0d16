// Step 3: what the sensors are for, how many there are, and which nodes the user keeps or forbids.

import { button, element, find, reveal } from "./dom.js";
import { known } from "./history.js";
import { map } from "./map.js";
import { network } from "./network.js";

/** @import {Known} from "./history.js" */
/** @import {Mark} from "./paint.js" */

/** Above this, a design in the spectral domain is too slow to redo at every click. */
const MOST_SPECTRAL_NODES = 1000;

const k = find("#k", HTMLInputElement);
const target = find("#target", HTMLInputElement);
const wantSignal = find("#want-signal", HTMLInputElement);
const wantSpectrum = find("#want-spectrum", HTMLInputElement);
const criterion = find("#criterion", HTMLSelectElement);
const shift = find("#shift", HTMLSelectElement);
const domain = find("#domain", HTMLSelectElement);

/** @type {Map<number, Mark>} */
const marks = new Map();
/** @type {string[]} the nodes for which K and the marks were set */
let names = [];
/** @type {number | undefined} */
let presetK;

/** Announces a "change" of the goal, and a "reset" when the network has other nodes than before. */
export const goal = new EventTarget();
const changed = () => goal.dispatchEvent(new Event("change"));

for (const control of [target, wantSignal, wantSpectrum, criterion, shift, domain]) control.onchange = changed;
k.onchange = () => chooseK(k.valueAsNumber);

network.watch((graph) => {
  const fresh = graph?.names;
  if (fresh && (fresh.length !== names.length || fresh.some((name, node) => name !== names[node]))) {
    names = fresh;
    marks.clear();
    target.value = "";
    k.max = String(names.length);
    // In the spectral domain, least squares needs K(K+1)/2 ≥ N, and a little more to be well conditioned.
    const enough = Math.ceil(1.25 * Math.sqrt(2 * Math.min(names.length, MOST_SPECTRAL_NODES)));
    k.valueAsNumber = presetK ?? Math.min(Math.max(1, names.length - 1), enough);
    goal.dispatchEvent(new Event("reset"));
  }
  if (fresh) presetK = undefined;
  showMarks();
});

known.watch((given) => given && reveal(".with-history", Boolean(given.table)));

/** @param {{k?: number, spectrum?: boolean}} example whose goal the next network starts with */
export function preset(example) {
  [names, presetK] = [[], example.k];
  (example.spectrum ? wantSpectrum : wantSignal).checked = true;
}

/** Keeps an example's K from a user's graph that arrives before the example has loaded. */
export function dropPreset() {
  presetK = undefined;
}

/** @param {number} size */
export function chooseK(size) {
  showK(size);
  target.value = "";
  changed();
}

/** @param {number} size */
export function showK(size) {
  k.valueAsNumber = size;
}

/** @param {number} node which is kept, then forbidden, then free again */
export function cycleMark(node) {
  const mark = marks.get(node);
  if (mark === "forbidden") marks.delete(node);
  else marks.set(node, mark ? "forbidden" : "kept");
  showMarks();
  changed();
}

/**
 * Returns the parts of a request for a design.
 * @param {Known} given
 */
export function wanted({ graph, table }) {
  /** @param {Mark} kind */
  const marked = (kind) => [...marks].filter(([, mark]) => mark === kind).map(([node]) => graph.names[node]);
  const usual = graph.names.length > MOST_SPECTRAL_NODES ? "vertex" : "";
  return {
    model: { shift: shift.value, domain: domain.value || usual },
    // A history's estimate of the spectrum rests on that of the signal, so one set serves both.
    criterion: criterion.value || (table || wantSignal.checked ? "reconstruction" : "smooth"),
    constraints: { include: marked("kept"), exclude: marked("forbidden") },
    size: table && target.value ? { max_rmse: target.value } : { k: k.value },
  };
}

function showMarks() {
  const graph = network.value;
  const shown = graph ? [...marks] : [];
  map.update({ marks: new Map(shown) });
  const chips = shown.map(([node, mark]) => {
    const chip = button(`${mark === "kept" ? "Keep" : "Forbid"} ${graph?.labels[node]}`, () => {
      marks.delete(node);
      showMarks();
      changed();
      k.focus({ preventScroll: true });
    });
    chip.className = mark;
    chip.title = "Undo";
    return element("li", {}, chip);
  });
  find("#marks", HTMLElement).replaceChildren(...chips);
}

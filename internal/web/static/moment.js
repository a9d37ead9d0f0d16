// The snapshot that the map and the node's chart show.

import { find } from "./dom.js";
import { time } from "./format.js";
import { reconstruction } from "./reconstruction.js";

const slider = find("#snapshot", HTMLInputElement);

/** Announces a "change" when the user goes to another snapshot. */
export const moment = new EventTarget();

slider.oninput = () => goTo(snapshot());

reconstruction.watch((signal) => {
  slider.disabled = !signal;
  if (signal) slider.max = String(signal.reply.values.length - 1);
  showLabel();
});

/** Returns its row. */
export function snapshot() {
  return slider.valueAsNumber;
}

/** @param {number} row */
export function goTo(row) {
  slider.valueAsNumber = row;
  showLabel();
  moment.dispatchEvent(new Event("change"));
}

/** Returns its time, or else its label or its number. */
export function snapshotName() {
  const [signal, t] = [reconstruction.value, snapshot()];
  return signal?.table?.times ? time(signal.table.times[t]) : (signal?.reply.times?.[t] ?? `snapshot ${t + 1}`);
}

function showLabel() {
  const label = reconstruction.value ? snapshotName() : "";
  find("#snapshot-label", HTMLElement).textContent = slider.ariaValueText = label;
}

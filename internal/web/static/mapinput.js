// The mouse, touch and keyboard on the map.

import { find } from "./dom.js";
import { nodeCalled, titleOf } from "./network.js";

/** @import {NetworkMap} from "./map.js" */

/** @type {Record<string, [number, number] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** A press that moves fewer pixels than this is a click. */
const CLICK_SLACK = 4;

/**
 * @param {NetworkMap} map
 * @param {HTMLCanvasElement} canvas
 */
export function listen(map, canvas) {
  listenToPointer(map, canvas);
  /** @type {Record<string, (() => void) | undefined>} */
  const keys = {
    "+": () => zoom(map, 1.6),
    "=": () => zoom(map, 1.6),
    "-": () => zoom(map, 1 / 1.6),
    0: () => map.fit(),
    Enter: () => map.activate(),
    " ": () => map.activate(),
    Escape: () => map.point(-1),
  };
  canvas.onkeydown = (event) => {
    const [arrow, action] = [ARROWS[event.key], keys[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey || !(arrow || action)) return;
    event.preventDefault();
    if (arrow) step(map, ...arrow);
    action?.();
  };
  canvas.onblur = () => map.point(-1);
  find("#zoom-in", HTMLButtonElement).onclick = () => zoom(map, 1.6);
  find("#zoom-out", HTMLButtonElement).onclick = () => zoom(map, 1 / 1.6);
  find("#zoom-fit", HTMLButtonElement).onclick = () => map.fit();

  const search = find("#find-node", HTMLInputElement);
  search.oninput = () => search.setCustomValidity("");
  search.onkeydown = (event) => {
    const { graph } = map;
    if (event.key !== "Enter" || search.value === "" || !graph) return;
    event.preventDefault();
    let node = nodeCalled(graph, search.value);
    if (node < 0)
      node = graph.names.findIndex((_, other) => plain(titleOf(graph, other)).includes(plain(search.value)));
    search.setCustomValidity(node < 0 ? "No node has such a name." : "");
    if (!search.reportValidity()) return;
    canvas.focus();
    map.point(node);
    map.onFind(node);
  };
}

/** @param {string} text which loses its case, accents, spaces and hyphens: "île de" finds "ILE-DE-BREHAT" */
function plain(text) {
  return text
    .normalize("NFD")
    .replace(/[\p{M}\s_-]/gu, "")
    .toLowerCase();
}

/**
 * @param {NetworkMap} map
 * @param {HTMLCanvasElement} canvas
 */
function listenToPointer(map, canvas) {
  /** @type {{x: number, y: number, dragged: boolean} | null} */
  let press = null;
  /** @param {PointerEvent} event */
  const pointAt = ({ offsetX, offsetY, pointerType }) => {
    const { view } = map;
    if (!view) return;
    const reach = (view.radius + (pointerType === "touch" ? 16 : 8)) ** 2;
    map.point(
      view.best(offsetX, offsetY, (dx, dy, node) =>
        dx * dx + dy * dy <= reach && view.shows(node) ? dx * dx + dy * dy : Infinity,
      ),
    );
  };
  canvas.onpointerdown = (event) => {
    if (event.button !== 0 || !event.isPrimary) return;
    press = { x: event.offsetX, y: event.offsetY, dragged: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (!event.isPrimary) return;
    if (!press) return pointAt(event);
    const [dx, dy] = [event.offsetX - press.x, event.offsetY - press.y];
    if (!press.dragged && Math.hypot(dx, dy) < CLICK_SLACK) return;
    press = { x: event.offsetX, y: event.offsetY, dragged: true };
    map.move((view) => view.pan(dx, dy));
  };
  canvas.onpointerup = (event) => {
    if (press && !press.dragged) {
      pointAt(event);
      const { view } = map;
      const inside = view && event.offsetX >= view.frame.left && event.offsetY <= view.frame.bottom;
      if (map.pointed >= 0) map.activate();
      else if (inside && view.positions.axes) map.onPlace(view.positionAt(event.offsetX, event.offsetY));
    }
    press = null;
  };
  canvas.onpointercancel = () => (press = null);
  canvas.onpointerleave = (event) => event.pointerType === "touch" || map.point(-1);
  // The wheel alone scrolls the page. Browsers report a touchpad's pinch as Ctrl and the wheel.
  canvas.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const factor = Math.exp(-Math.max(-30, Math.min(30, event.deltaY)) / 100);
      map.move((view) => view.zoomBy(factor, event.offsetX, event.offsetY));
    },
    { passive: false },
  );
}

/**
 * Zooms about the node that is pointed at, if any.
 * @param {NetworkMap} map
 * @param {number} factor
 */
function zoom(map, factor) {
  map.move((view) => view.zoomBy(factor, view.x[map.pointed], view.y[map.pointed]));
}

/**
 * Points at the next node in a direction, or at first at the one in the middle.
 * @param {NetworkMap} map
 * @param {number} right
 * @param {number} down
 */
function step(map, right, down) {
  const { view, pointed } = map;
  if (!view) return;
  if (pointed < 0) {
    map.point(
      view.best((view.frame.left + view.frame.right) / 2, view.frame.bottom / 2, (dx, dy) => Math.hypot(dx, dy)),
    );
    return;
  }
  const next = view.best(view.x[pointed], view.y[pointed], (dx, dy) => {
    const [along, aside] = [dx * right + dy * down, Math.abs(dx * down - dy * right)];
    return along > 0 ? along + 2 * aside : Infinity;
  });
  if (next >= 0) map.point(next);
}

// The map of the network: what it shows, and when it is painted.

import { element, find, reveal } from "./dom.js";
import { listen } from "./mapinput.js";
import { titleOf } from "./network.js";
import { paintAxes, paintEdges, paintMarks, paintNodes } from "./paint.js";
import { View } from "./view.js";

/** @import {Scene} from "./paint.js" */
/** @import {Graph, Positions} from "./types.js" */

/** With more edges than this, a moving map shows their old picture until it has rested. */
const MOST_LIVE_EDGES = 3000;
const REST_MILLISECONDS = 150;

export class NetworkMap {
  /** @type {(node: number) => void} */
  onActivate = () => {};
  /** @type {(node: number) => void} */
  onFind = () => {};
  /** @type {(position: [number, number]) => void} is told of a click beside the nodes, if they have coordinates */
  onPlace = () => {};
  /** @type {Graph | null} */
  graph = null;
  /** @type {View | null} */
  view = null;
  pointed = -1;

  /** @type {Scene} */
  #scene = { chosen: [], marks: new Map(), measured: null, suspects: [], charted: -1, pin: null, shading: null };
  #root = find("#map", HTMLElement);
  #canvas = find("canvas", HTMLCanvasElement, this.#root);
  #edges = element("canvas", {});
  /** @type {View["transform"] | null} the view in which the edges were painted */
  #edgesView = null;
  #due = false;
  #rest = 0;

  constructor() {
    listen(this, this.#canvas);
    new ResizeObserver(() => this.fit()).observe(this.#root);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.move(() => {}));
  }

  /** @param {{graph: Graph, positions: Positions} | null} placed */
  show(placed) {
    this.graph = placed?.graph ?? null;
    this.view = placed && new View(placed.positions);
    this.pointed = -1;
    this.#root.classList.toggle("empty", !placed);
    reveal("#help-place", Boolean(placed?.positions.axes));
    find("#find-node", HTMLInputElement).value = "";
    find("#map-remark", HTMLElement).textContent = placed?.positions.remark ?? "";
    this.fit();
  }

  /** @param {Partial<Scene>} change */
  update(change) {
    Object.assign(this.#scene, change);
    const { marks, measured, suspects } = this.#scene;
    reveal("#key-measured", measured !== null);
    reveal("#key-suspect", suspects.length > 0);
    for (const mark of /** @type {const} */ (["kept", "forbidden"])) {
      reveal(`#key-${mark}`, [...marks.values()].includes(mark));
    }
    this.#paintSoon();
  }

  fit() {
    this.#edgesView = null;
    this.view?.fit(this.#root.clientWidth, this.#root.clientHeight);
    this.#paintSoon();
  }

  /** @param {(view: View) => void} change */
  move(change) {
    if (!this.view || !this.graph) return;
    change(this.view);
    const repaintEdges = () => {
      this.#edgesView = null;
      this.#paintSoon();
    };
    clearTimeout(this.#rest);
    if (this.graph.ends.length <= 2 * MOST_LIVE_EDGES) repaintEdges();
    else this.#rest = setTimeout(repaintEdges, REST_MILLISECONDS);
    this.#paintSoon();
  }

  /** @param {number} node or −1 for none */
  point(node) {
    if (node === this.pointed) return;
    this.pointed = node;
    if (node >= 0 && !this.view?.shows(node)) this.move((view) => view.centreOn(node));
    this.#showTip();
  }

  activate() {
    if (this.pointed >= 0) this.onActivate(this.pointed);
  }

  #paintSoon() {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#paint();
      this.#showTip();
    });
  }

  #paint() {
    const { view, graph } = this;
    const pen = this.#blank(this.#canvas);
    if (!view || !graph) return;
    // A finger scrolls the page, until there is something to pan to.
    this.#root.classList.toggle("zoomed", view.zoom > 1);
    if (!this.#edgesView) paintEdges(this.#blank(this.#edges), view, graph.ends);
    this.#edgesView ??= view.transform;

    paintAxes(pen, view);
    const { left, top, right, bottom } = view.frame;
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
    const [then, now] = [this.#edgesView, view.transform];
    const by = now.scale / then.scale;
    const { clientWidth, clientHeight } = this.#root;
    pen.drawImage(
      this.#edges,
      now.originX - by * then.originX,
      now.originY - by * then.originY,
      by * clientWidth,
      by * clientHeight,
    );
    paintNodes(pen, view, this.#scene.shading);
    paintMarks(pen, view, this.#scene);
  }

  /**
   * Clears a canvas, at the map's size, and returns a pen that works in CSS pixels.
   * @param {HTMLCanvasElement} canvas
   */
  #blank(canvas) {
    canvas.width = Math.max(1, Math.round(this.#root.clientWidth * devicePixelRatio));
    canvas.height = Math.max(1, Math.round(this.#root.clientHeight * devicePixelRatio));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
  }

  #showTip() {
    const { view, graph, pointed: node } = this;
    const cursor = find("#cursor", HTMLElement);
    const visible = view !== null && graph !== null && node >= 0 && view.shows(node);
    this.#root.classList.toggle("pointing", visible);
    if (!visible) return;
    const { chosen, marks, measured, suspects, shading } = this.#scene;
    const facts = [
      shading?.describe(node),
      marks.get(node) ?? (chosen.includes(node) && "sensor"),
      suspects.includes(node) && "suspect",
      measured?.includes(node) && "measured",
    ];
    const tip = find("#tip", HTMLElement);
    const [name, detail] = [titleOf(graph, node), facts.filter(Boolean).join(" · ")];
    // A screen reader would repeat unchanged text.
    if (tip.textContent !== name + detail) tip.replaceChildren(element("strong", {}, name), detail);
    const [x, y, reach] = [view.x[node], view.y[node], view.radius + 8];
    cursor.style.translate = `${x - reach}px ${y - reach}px`;
    cursor.style.width = `${2 * reach}px`;
    const tipX = Math.max(0, Math.min(x - tip.offsetWidth / 2, view.frame.right - tip.offsetWidth));
    const above = y - reach - 4 - tip.offsetHeight;
    tip.style.translate = `${Math.round(tipX)}px ${Math.round(above >= 0 ? above : y + reach + 4)}px`;
  }
}

export const map = new NetworkMap();

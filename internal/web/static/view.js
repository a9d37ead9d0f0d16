// The part of the network that the map shows, and the nodes' places on the screen.

import { extent } from "./scale.js";

/** @import {Range} from "./scale.js" */
/** @import {Positions} from "./types.js" */

const MOST_ZOOM = 2000;
const PADDING = 20;

export class View {
  zoom = 1;
  /** The drawing area, in pixels from the map's corner. */
  frame = { left: 0, top: 0, right: 0, bottom: 0 };
  /** A position (x, y) is at the pixel (originX + scale·stretch·x, originY − scale·y). */
  transform = { originX: 0, originY: 0, scale: 1 };
  #stretch;
  /** The usual distance from a node to the nearest other, in pixels before zooming. */
  #spacing = 0;

  /** @param {Positions} positions */
  constructor(positions) {
    this.positions = positions;
    this.#stretch = positions.axes?.stretch ?? 1;
    /** Each node's pixel. */
    this.x = new Float32Array(positions.x.length);
    this.y = new Float32Array(positions.x.length);
  }

  /** The radius of a node, from the room that each has. */
  get radius() {
    const { left, top, right, bottom } = this.frame;
    const evenSpacing = Math.sqrt(((right - left) * (bottom - top)) / this.x.length);
    return Math.min(9, right / 55, Math.max(1.5, this.zoom * Math.max(0.36 * this.#spacing, 0.09 * evenSpacing)));
  }

  /**
   * Shows the whole network in a map of this size.
   * @param {number} width
   * @param {number} height
   */
  fit(width, height) {
    const { x, y, axes } = this.positions;
    const [left, bottom] = axes ? [56, height - 38] : [0, height];
    this.frame = { left, top: 0, right: width, bottom };
    const [[west, east], [south, north]] = [extent(x), extent(y)];
    const tightest = Math.min(
      Math.max(1, width - left - 2 * PADDING) / (this.#stretch * (east - west)),
      Math.max(1, bottom - 2 * PADDING) / (north - south),
    );
    const scale = Number.isFinite(tightest) ? tightest : 100;
    this.zoom = 1;
    this.#set(
      (left + width - scale * this.#stretch * (west + east)) / 2,
      (bottom + scale * (south + north)) / 2,
      scale,
    );
    this.#spacing = this.#medianSpacing();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    const { originX, originY, scale } = this.transform;
    this.#set(originX + dx, originY + dy, scale);
  }

  /**
   * Zooms about a pixel, by default the middle one.
   * @param {number} factor
   */
  zoomBy(factor, x = (this.frame.left + this.frame.right) / 2, y = this.frame.bottom / 2) {
    const { originX, originY, scale } = this.transform;
    const by = Math.min(MOST_ZOOM, Math.max(1, this.zoom * factor)) / this.zoom;
    this.zoom *= by;
    this.#set(x + by * (originX - x), y + by * (originY - y), by * scale);
  }

  /** @param {number} node */
  shows(node) {
    const { left, top, right, bottom } = this.frame;
    return this.x[node] >= left && this.x[node] <= right && this.y[node] >= top && this.y[node] <= bottom;
  }

  /** @param {number} node */
  centreOn(node) {
    this.pan((this.frame.left + this.frame.right) / 2 - this.x[node], this.frame.bottom / 2 - this.y[node]);
  }

  /** @param {[number, number]} position */
  pixelOf([x, y]) {
    const { originX, originY, scale } = this.transform;
    return [originX + scale * this.#stretch * x, originY - scale * y];
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]} the position at that pixel
   */
  positionAt(x, y) {
    const { originX, originY, scale } = this.transform;
    return [(x - originX) / (scale * this.#stretch), (originY - y) / scale];
  }

  /** @returns {{x: Range, y: Range}} the positions at the frame's sides */
  ranges() {
    const { left, top, right, bottom } = this.frame;
    const [[west, south], [east, north]] = [this.positionAt(left, bottom), this.positionAt(right, top)];
    return { x: [west, east], y: [south, north] };
  }

  /**
   * Returns the node with the least cost, or −1 if all costs are infinite.
   * @param {number} x
   * @param {number} y
   * @param {(dx: number, dy: number, node: number) => number} cost of a node's offset from the pixel
   */
  best(x, y, cost) {
    let [best, least] = [-1, Infinity];
    for (let node = 0; node < this.x.length; node++) {
      const own = cost(this.x[node] - x, this.y[node] - y, node);
      if (own < least) [best, least] = [node, own];
    }
    return best;
  }

  #medianSpacing() {
    const { x, y } = this;
    const samples = Math.min(x.length, 51);
    const distances = Float64Array.from({ length: samples }, (_, i) => {
      const node = Math.floor((i * x.length) / samples);
      const other = this.best(x[node], y[node], (dx, dy) => dx * dx + dy * dy || Infinity);
      return other < 0 ? Infinity : Math.hypot(x[other] - x[node], y[other] - y[node]);
    });
    return distances.sort()[samples >> 1];
  }

  /**
   * @param {number} originX
   * @param {number} originY
   * @param {number} scale
   */
  #set(originX, originY, scale) {
    this.transform = { originX, originY, scale };
    const { x, y } = this.positions;
    for (let node = 0; node < x.length; node++) {
      this.x[node] = originX + scale * this.#stretch * x[node];
      this.y[node] = originY - scale * y[node];
    }
  }
}

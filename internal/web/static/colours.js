// The map's colour scale and its legend. It is viridis (van der Walt and Smith, CC0), whose lightness
// rises evenly, so that it reads the same with any kind of colour vision.

import { find, svg } from "./dom.js";
import { linearTicks, widened } from "./scale.js";

/** @import {Range} from "./scale.js" */

const STOPS = [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];
const LEVELS = 64;

/** On a dark page, the scale starts this far along, as its darkest colours would not show. */
const DARK_START = 0.2;

export function palette() {
  const start = matchMedia("(prefers-color-scheme: dark)").matches ? DARK_START : 0;
  return Array.from({ length: LEVELS }, (_, level) => {
    const at = (start + ((1 - start) * (level + 0.5)) / LEVELS) * (STOPS.length - 1);
    const [stop, share] = [Math.floor(at), at % 1];
    const channels = [16, 8, 0].map((shift) => {
      const [from, to] = [(STOPS[stop] >> shift) & 255, (STOPS[stop + 1] >> shift) & 255];
      return Math.round(from + share * (to - from));
    });
    return `rgb(${channels.join(" ")})`;
  });
}

/**
 * Returns the function from a value to its index in the palette.
 * @param {Range} range
 * @returns {(value: number) => number}
 */
export function levelsOf(range) {
  const [low, high] = widened(range);
  return (value) => Math.min(LEVELS - 1, Math.max(0, Math.floor((LEVELS * (value - low)) / (high - low))));
}

/** @param {Range | null} range */
export function showColourBar(range) {
  const bar = find("#colour-bar", SVGSVGElement);
  bar.replaceChildren();
  if (!range) return;
  const [low, high] = widened(range);
  /** @param {number} share */
  const at = (share) => `${100 * share}%`;
  bar.append(
    ...palette().map((fill, level) =>
      svg("rect", { x: at(level / LEVELS), width: at(1.2 / LEVELS), height: 12, fill }),
    ),
  );
  for (const { value, label } of linearTicks([low, high], 4)) {
    const x = at((value - low) / (high - low));
    bar.append(svg("line", { class: "axis", x1: x, x2: x, y1: 12, y2: 16 }), svg("text", { x, y: 28 }, label));
  }
}

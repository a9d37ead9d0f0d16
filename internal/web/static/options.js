// The options that say how to read a file, under the names that the service's messages use.

import { button, element, find } from "./dom.js";

/** @import {Fields} from "./types.js" */
/** @typedef {Record<string, string[]>} Choices each option's values; none for free text */

/** @type {Choices} */
const TEXT_OPTIONS = {
  delimiter: ["comma", "semicolon", "tab", "pipe", "space"],
  decimal: ["point", "comma"],
  header: ["true", "false"],
  comments: ["true", "false"],
  skip_lines: [],
  encoding: [],
};

/** @type {Choices} */
export const GRAPH_OPTIONS = {
  format: ["edges", "adjacency", "stations", "matrix_market", "json", "node_link", "graphml", "gml"],
  weights: ["affinity", "distance", "unweighted", "absolute"],
  symmetrize: ["mean", "max", "min"],
  knn: [],
  metric: ["euclidean", "haversine"],
  nodes: [],
  source_column: [],
  target_column: [],
  weight_column: [],
  id_column: [],
  lat_column: [],
  lon_column: [],
  x_column: [],
  y_column: [],
  z_column: [],
  ...TEXT_OPTIONS,
};

/** @type {Choices} */
export const TABLE_OPTIONS = {
  layout: ["wide", "transposed", "long"],
  time_column: [],
  node_column: [],
  value_column: [],
  where: [],
  step: [],
  repeats: ["mean", "first", "last"],
  date_order: ["dmy", "mdy", "ymd", "none"],
  missing_text: [],
  ...TEXT_OPTIONS,
};

export class FileOptions {
  onChange = () => {};
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  #controls = new Map();
  #root;
  #field;
  #choices;
  #related;

  /**
   * @param {string} selector of a details element
   * @param {string} field the file's
   * @param {Choices} choices
   * @param {FileOptions} [related] those of another file, where the remedy for this one may lie
   */
  constructor(selector, field, choices, related) {
    this.#related = related;
    this.#root = find(selector, HTMLDetailsElement);
    this.#field = field;
    this.#choices = choices;
    const grid = find(".fields", HTMLElement, this.#root);
    for (const [name, values] of Object.entries(choices)) {
      /** @type {HTMLInputElement | HTMLSelectElement} */
      const control =
        values.length > 0
          ? element("select", {}, new Option("automatic", ""), ...values.map((value) => new Option(value)))
          : element("input", { placeholder: "automatic", spellcheck: false });
      control.name = name;
      control.onchange = () => this.#changed();
      this.#controls.set(name, control);
      grid.append(element("label", {}, element("code", {}, name), control));
    }
  }

  /** @returns {Fields} */
  fields() {
    return Object.fromEntries([...this.#controls].map(([name, { value }]) => [`${this.#field}.${name}`, value]));
  }

  reset() {
    for (const control of this.#controls.values()) control.value = "";
    this.#showGiven();
  }

  /**
   * Returns a button for each option that a message asks for.
   * @param {string} message
   * @param {string} field at fault, or ""
   * @returns {HTMLButtonElement[]}
   */
  remedies(message, field) {
    /** @param {string} pattern */
    const says = (pattern) => new RegExp(`\\b${pattern}\\b`).test(message);
    const own = [...this.#controls].flatMap(([name, control]) => {
      const atFault = field === `${this.#field}.${name}`;
      // Names such as "nodes" and "header" are plain words too, and count only when called an option.
      if (!atFault && !says(name.includes("_") ? name : `(${name}(=| option)|set ${name})`)) return [];
      const values = this.#choices[name].filter((value) => value !== control.value && says(value));
      if (values.length === 0) {
        return button(`Set ${name}…`, () => {
          this.#root.open = true;
          control.focus();
        });
      }
      return values.map((value) =>
        button(`Use ${name}=${value}`, () => {
          control.value = value;
          this.#changed();
        }),
      );
    });
    return own.length > 0 ? own : (this.#related?.remedies(message, field) ?? []);
  }

  #changed() {
    this.#showGiven();
    this.onChange();
  }

  #showGiven() {
    const given = [...this.#controls].filter(([, { value }]) => value !== "").map(([name]) => name);
    find(".given", HTMLElement, this.#root).textContent = given.length > 0 ? `(${given.join(", ")})` : "";
  }
}

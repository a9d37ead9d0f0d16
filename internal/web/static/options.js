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
  sheet: [],
};

/** @type {Choices} */
export const STATION_OPTIONS = {
  format: ["stations", "geojson", "json"],
  metric: ["euclidean", "haversine"],
  nodes: [],
  id_column: [],
  name_column: [],
  lat_column: [],
  lon_column: [],
  x_column: [],
  y_column: [],
  z_column: [],
  position_column: [],
  axis_order: ["lat_lon", "lon_lat"],
  drop_nodes: [],
  drop_unplaced: ["true", "false"],
  ...TEXT_OPTIONS,
};

/** @type {Choices} */
export const GRAPH_OPTIONS = {
  weights: ["affinity", "distance", "unweighted", "absolute"],
  symmetrize: ["mean", "max", "min"],
  knn: [],
  source_column: [],
  target_column: [],
  weight_column: [],
  ...STATION_OPTIONS,
  format: "edges adjacency stations matrix_market json node_link geojson epanet matpower graphml gml".split(" "),
};

/** @type {Choices} */
export const TABLE_OPTIONS = {
  layout: ["wide", "transposed", "long"],
  time_column: [],
  node_column: [],
  value_column: [],
  where: [],
  step: [],
  from: [],
  before: [],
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

  /**
   * @param {string} field that takes the file in the request
   * @returns {Fields}
   */
  fields(field = this.#field) {
    return Object.fromEntries([...this.#controls].map(([name, { value }]) => [`${field}.${name}`, value]));
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  set(name, value) {
    Object.assign(this.#controls.get(name) ?? {}, { value });
    this.#changed();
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
    if (this.#related && field.split(".")[0] === this.#related.#field) return this.#related.remedies(message, field);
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
      return values.map((value) => button(`Use ${name}=${value}`, () => this.set(name, value)));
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

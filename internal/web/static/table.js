// A file of readings, as the service reads it. The page parses no files.

import { Problem, requestJSON } from "./api.js";
import { postCommand } from "./curl.js";
import { button, find } from "./dom.js";
import { Drop } from "./drop.js";
import { uploadOf } from "./examples.js";
import { formData } from "./form.js";
import { graphOptions } from "./network.js";
import { FileOptions, TABLE_OPTIONS } from "./options.js";
import { Panel } from "./panel.js";

/** @import {Run} from "./task.js" */
/** @import {Fields, Graph, HistoryReply, Notes, Source, Table, Upload} from "./types.js" */

/** A header is looked for in this many bytes. */
const HEADER_BYTES = 1 << 20;

export class TableInput {
  /** @type {Source | undefined} */
  chosen;
  onChange = () => {};
  #field;
  #missing;
  #options;

  /**
   * @param {string} step its id, which those of its options and its panel start with
   * @param {"history" | "snapshots"} field that takes the file in a request
   */
  constructor(step, field) {
    this.#field = field;
    this.#missing = find(`#${step} .missing-values`, HTMLInputElement);
    this.#options = new FileOptions(`#${step}-options`, "snapshots", TABLE_OPTIONS, graphOptions);
    this.#options.onChange = this.#missing.onchange = () => this.onChange();
    this.drop = new Drop(`#${step}`);
    this.panel = new Panel(`#${step}-file-panel`, this.#options);
  }

  /** @param {Source | undefined} source which the next reading takes */
  choose(source) {
    this.chosen = source;
    this.#missing.value = "";
    this.#options.reset();
    this.drop.show(source);
  }

  /**
   * Returns the fields that send the file, as itself and as snapshots, and its table.
   * Snapshots that cannot be read back have none.
   * @param {Run} run
   * @param {Graph} graph
   * @param {Source} source
   */
  async read(run, graph, source) {
    const upload = await uploadOf(source, run.signal);
    run.signal.throwIfAborted();
    /** @param {string} field */
    const as = (field) => ({
      [field]: upload,
      ...this.#options.fields(field),
      [field === "history" ? "history.missing_values" : "missing_values"]: this.#missing.value,
    });
    const [fields, asSnapshots] = [as(this.#field), as("snapshots")];
    run.showCommand(() => postCommand("v1/histories", { ...graph.source, ...asSnapshots }));
    try {
      return { fields, asSnapshots, table: await preview(graph, asSnapshots, run.signal) };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      // A few rows make no history, yet a signal can be reconstructed from them.
      const usable = error.message.includes("too few to learn from");
      if (usable && this.#field === "snapshots") return { fields, asSnapshots, table: null };
      if (error.message.includes("graph.nodes")) error.remedy = await headerAsNames(upload, graph);
      throw error;
    }
  }

  /** @param {Table} table */
  describe({ files, warnings }) {
    this.panel.showHowRead(files, "snapshots");
    this.panel.showWarnings(warnings);
  }
}

/**
 * @param {Graph} graph
 * @param {Fields} snapshots
 * @param {AbortSignal} signal
 * @returns {Promise<Table>}
 */
async function preview(graph, snapshots, signal) {
  const body = formData({ ...graph.source, ...snapshots });
  /** @type {Notes & {history: HistoryReply}} */
  const { history, files, warnings } = await requestJSON("v1/previews/history", { method: "POST", body, signal });
  const ofTheGraph = new Set(graph.notes.warnings.map(({ message }) => message));
  return {
    nodes: history.nodes.map(String),
    times: history.times?.map(Date.parse),
    rows: history.snapshots,
    files,
    warnings: warnings.filter(({ message }) => !ofTheGraph.has(message)),
  };
}

/**
 * Returns a button that names a matrix's rows by a file's header, if that has as many names, perhaps after a time.
 * @param {Upload} upload
 * @param {Graph} graph
 */
async function headerAsNames({ file }, graph) {
  const [line] = (await file.slice(0, HEADER_BYTES).text()).split(/[\r\n]/, 1);
  const cells = line.split(/[,;\t|]/).map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
  if (![0, 1].includes(cells.length - graph.names.length)) return undefined;
  const names = cells.slice(-graph.names.length).join(",");
  return button("Name the graph's rows by this file's header, in order", () => graphOptions.set("nodes", names));
}

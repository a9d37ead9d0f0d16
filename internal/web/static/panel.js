// The part of a step that shows how it went: progress, summary, warnings, errors, download and command.

import { download } from "./csv.js";
import { button, element, find } from "./dom.js";
import { sentence } from "./format.js";

/** @import {Problem} from "./api.js" */
/** @import {FileOptions} from "./options.js" */
/** @import {FileReport, Progress, Warning} from "./types.js" */

/** Plain words for the service's stages. Others are shown as they come. */
const STAGES = new Map([
  ["admission", "waiting for its turn"],
  ["read", "reading the files"],
  ["graph", "building the graph"],
  ["tridiagonalization", "finding the graph's frequencies (1 of 3)"],
  ["eigenvalues", "finding the graph's frequencies (2 of 3)"],
  ["eigenvectors", "finding the graph's frequencies (3 of 3)"],
  ["learn", "learning from the past readings"],
  ["design", "picking nodes"],
  ["diagnostics", "checking the result"],
]);

export class Panel {
  onCancel = () => {};
  onRetry = () => {};
  #root;
  #options;
  /** @type {(() => string) | null} */
  #command = null;

  /**
   * @param {string} selector of an element whose data-doing says what the step does
   * @param {FileOptions} [options] of the file that messages here are about
   */
  constructor(selector, options) {
    this.#root = find(selector, HTMLElement);
    this.#options = options;
    this.#root.append(find("#panel", HTMLTemplateElement).content.cloneNode(true));
    this.#part(".command .aside").append(this.#root.dataset.aside ?? "");
    this.#part(".cancel").onclick = () => this.onCancel();
    this.#part(".show-command").onclick = () => this.#openCommand(Boolean(this.#part(".command").hidden));
    this.#part(".copy").onclick = () => this.#copyCommand();
    this.clear();
  }

  clear() {
    this.#command = null;
    this.#setState("waiting");
    this.#part(".messages").replaceChildren();
    for (const link of this.#root.querySelectorAll(".download")) link.remove();
    this.#part(".show-command").hidden = true;
  }

  /** @param {Progress} progress */
  showProgress({ stage, done, total }) {
    this.#setState("running");
    const bar = find("progress", HTMLProgressElement, this.#root);
    if (total > 0) bar.value = done / total;
    else bar.removeAttribute("value");
    bar.ariaLabel = this.#root.dataset.doing ?? "";
    this.#part(".stage").textContent = `${bar.ariaLabel}${stage ? `: ${STAGES.get(stage) ?? stage}` : "…"}`;
  }

  showDone() {
    this.#setState("done");
  }

  showCancelled() {
    this.#setState("cancelled");
    const again = button("Run again", this.onRetry);
    this.#add("note", "Cancelled. ", again);
    again.focus();
  }

  /** @param {Problem} problem */
  showProblem({ message, field, status, remedy }) {
    this.#setState("failed");
    // Some messages are a predicate, whose subject is the field.
    const text = /^(is|has|gives|item) /.test(message) && field ? `the field ${field} ${message}` : message;
    const final = [400, 413, 422].includes(status);
    const remedies = final ? this.#options?.remedies(message, field) : [button("Try again", this.onRetry)];
    this.#add(
      "error",
      element("strong", {}, "Error "),
      sentence(text),
      ...(remedy ? [remedy] : (remedies ?? [])),
    ).role = "alert";
  }

  /** @param {string} text */
  showSummary(text) {
    this.#add("summary", text);
  }

  /**
   * @param {string} text
   * @param {HTMLButtonElement[]} buttons
   */
  showNote(text, ...buttons) {
    this.#add("note", text, ...buttons);
  }

  /** @param {string} text */
  showAside(text) {
    this.#add("aside", text);
  }

  /** @param {Node} content */
  show(content) {
    this.#part(".messages").append(content);
  }

  /**
   * @param {FileReport[] | undefined} files
   * @param {string} field
   */
  showHowRead(files, field) {
    const file = files?.find((report) => report.field === field);
    if (!file) return;
    const summary = element("summary", {}, field === "positions" ? "How the positions were read" : "How it was read");
    this.show(element("details", { className: "how-read aside" }, summary, file.description));
  }

  /** @param {Warning[]} warnings */
  showWarnings(warnings) {
    for (const { message } of warnings) {
      const remedies = this.#options?.remedies(message, "") ?? [];
      this.#add("warning", element("strong", {}, "Warning "), sentence(message), ...remedies);
    }
  }

  /** @param {() => File} make */
  offerDownload(make, label = "Download CSV") {
    const link = button(label, () => download(make()));
    link.className = "download";
    this.#part(".show-command").before(link);
  }

  /** @param {() => string} command is called late, since the token may be asked for meanwhile */
  showCommand(command) {
    this.#command = command;
    this.#part(".show-command").hidden = false;
  }

  /** @param {"waiting" | "running" | "done" | "failed" | "cancelled"} state */
  #setState(state) {
    this.#root.dataset.state = state;
    this.#part(".progress").hidden = state !== "running";
    this.#openCommand(!this.#part(".command").hidden);
  }

  /** @param {boolean} open */
  #openCommand(open) {
    this.#part(".show-command").ariaExpanded = String(open);
    this.#part(".command").hidden = !open;
    this.#part(".copy").textContent = "Copy";
    const text = this.#command?.() ?? "";
    if (this.#part("pre").textContent !== text) this.#part("pre").textContent = text;
  }

  async #copyCommand() {
    const command = this.#part("pre");
    try {
      await navigator.clipboard.writeText(command.textContent);
      this.#part(".copy").textContent = "Copied";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP, other than localhost's.
      getSelection()?.selectAllChildren(command);
      this.#part(".copy").textContent = "Selected: now copy it";
    }
  }

  /**
   * @param {string} className
   * @param {(Node | string)[]} content
   */
  #add(className, ...content) {
    return this.#part(".messages").appendChild(element("p", { className }, ...content));
  }

  /** @param {string} selector */
  #part(selector) {
    return find(selector, HTMLElement, this.#root);
  }
}

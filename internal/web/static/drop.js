// A place to drop or choose a file.

import { find } from "./dom.js";

/** @import {Source} from "./types.js" */

// A file that misses its place must not replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => event.preventDefault());

export class Drop {
  /** @type {(file: File | undefined) => void} is given none when the file is removed */
  onFile = () => {};
  #name;

  /** @param {string} selector of an element, all of which takes a drop */
  constructor(selector) {
    const area = find(selector, HTMLElement);
    const drop = find(".drop", HTMLElement, area);
    const input = find("input", HTMLInputElement, drop);
    this.#name = find(".name", HTMLElement, drop);
    input.onchange = () => {
      this.#take(input.files);
      input.value = ""; // so that the same file can be chosen again
    };
    drop.querySelector(".remove")?.addEventListener("click", () => this.onFile(undefined));
    // One area may lie within another, which must not take the file too.
    for (const type of ["dragover", "dragleave", "drop"]) {
      area.addEventListener(type, (event) => {
        event.preventDefault();
        event.stopPropagation();
        area.classList.toggle("dragging", type === "dragover");
        if (type === "drop" && event instanceof DragEvent) this.#take(event.dataTransfer?.files);
      });
    }
  }

  /** @param {Source | undefined} source that is in use */
  show(source) {
    this.#name.textContent = source instanceof File ? source.name : (source ?? "");
  }

  /** @param {FileList | null | undefined} files */
  #take(files) {
    if (files?.[0]) this.onFile(files[0]);
  }
}

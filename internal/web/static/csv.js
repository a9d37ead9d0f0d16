// Writes results as CSV, with the columns and the guard of the service's own CSV replies.

import { element } from "./dom.js";

/** @import {Fields, Upload} from "./types.js" */
/** @typedef {string | number | null | undefined} Cell */

/** @param {Cell} value */
function cell(value) {
  if (typeof value !== "string") return value ?? "";
  // An apostrophe keeps a spreadsheet from running text as a formula. The service takes it off again.
  const text = /^[' ]*[=+\-@\t\r\n]/.test(value) && !/^-\d+$/.test(value) ? `'${value}` : value;
  return /[",\r\n]|^\s/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * @param {string} name
 * @param {Cell[]} header
 * @param {Cell[][]} rows
 */
export function csvFile(name, header, rows) {
  const lines = [header, ...rows].map((row) => `${row.map(cell).join(",")}\n`);
  return new File(lines, name, { type: "text/csv" });
}

/**
 * Returns the fields that send a file written here, so that no name in its header can mislead the service.
 * @param {string} field
 * @param {Upload} upload
 * @returns {Fields}
 */
export function ownCSV(field, upload) {
  const options = Object.entries({ layout: "wide", header: "true", delimiter: "comma", comments: "false" });
  return { [field]: upload, ...Object.fromEntries(options.map(([name, value]) => [`${field}.${name}`, value])) };
}

/** @param {File} file */
export function download(file) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

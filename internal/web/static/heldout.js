// Splits a history, so that its end can be reconstructed from what came before, and checked.

import { csvFile, ownCSV } from "./csv.js";

/** @import {Known} from "./history.js" */
/** @import {Table} from "./types.js" */

/** The share of the rows that is learned from. */
const EARLIER = 0.75;

/**
 * Returns the fields that send the earlier rows as a history, and the later rows with the fields that send them.
 * The service cuts a file at a time. Rows without times become two new files.
 * @param {Known} known
 * @param {Table} table its history
 */
export function heldOut({ fields, asSnapshots }, table) {
  const { nodes, times, rows } = table;
  const cut = Math.floor(EARLIER * rows.length);
  if (!times) {
    const earlier = csvFile("graphpsd-earlier.csv", nodes, rows.slice(0, cut));
    const later = csvFile("graphpsd-later.csv", nodes, rows.slice(cut));
    return {
      history: ownCSV("history", { file: earlier }),
      later: { fields: ownCSV("snapshots", { file: later }), table: { ...table, rows: rows.slice(cut) } },
      files: [earlier, later],
    };
  }
  const start = times.toSorted((a, b) => a - b)[cut];
  const at = new Date(start).toISOString().replace(".000", "");
  /** @type {(item: unknown, t: number) => boolean} */
  const isLater = (_, t) => times[t] >= start;
  return {
    history: { ...fields, "history.before": at },
    later: {
      fields: { ...asSnapshots, "snapshots.from": at },
      table: { ...table, times: times.filter(isLater), rows: rows.filter(isLater) },
    },
    files: [],
  };
}

// Whether each sensor works: its gaps, and how well the others predict it beside how well they used to.

import { element, find, table } from "./dom.js";
import { counted, number } from "./format.js";
import { map } from "./map.js";
import { reconstruction, seriesAt } from "./reconstruction.js";
import { nodeButton } from "./series.js";

/** @import {Signal} from "./reconstruction.js" */
/** @import {SensorReply} from "./types.js" */

/** @type {Record<string, (bias: number) => string>} */
const FAULTS = {
  offset: (bias) => `reads too ${bias > 0 ? "high" : "low"}`,
  drifting: () => "drifts",
  stuck: () => "is stuck",
  noisy: () => "is noisy",
};

reconstruction.watch((signal) => {
  const rows = signal ? rowsOf(signal) : [];
  const suspects = rows.filter(({ check }) => check?.suspect);
  map.update({ suspects: suspects.map(({ node }) => node) });
  find("#health-details", HTMLElement).hidden = !signal;
  const verdict = find("#verdict", HTMLElement);
  if (!signal) return verdict.replaceChildren();

  const { graph, reply } = signal;
  verdict.replaceChildren(
    ...suspects.map(({ node, check }) =>
      element("p", { className: "warning" }, nodeButton(graph, node), ` ${check && accusation(check)}`),
    ),
  );
  if (suspects.length === 0) verdict.append(element("p", {}, acquittal(reply.sensors?.length)));
  const gapped = rows.filter(({ gaps }) => gaps > 0).sort((a, b) => b.gaps - a.gaps);
  if (gapped.length > 0) {
    const total = gapped.reduce((sum, { gaps }) => sum + gaps, 0);
    const text = `Filled ${counted(total, "missing reading")}${gapped.length > 1 ? ", most" : ""} at `;
    verdict.append(element("p", { id: "gaps" }, text, nodeButton(graph, gapped[0].node)));
  }
  const cells = rows.map(({ node, gaps, check }) => [
    nodeButton(graph, node),
    gaps.toLocaleString("en"),
    ...(check ? [check.bias, check.rmse, check.expected_rmse].map((x) => number(x, check.expected_rmse / 100)) : []),
  ]);
  const header = ["Sensor", "Missing", ...(reply.sensors ? ["Bias", "Error", "Usual error"] : [])];
  find("#health-table", HTMLElement).replaceChildren(table(header, cells));
});

/**
 * Returns the sensors, those whose error has grown most first.
 * @param {Signal} signal
 */
function rowsOf(signal) {
  const checks = new Map(signal.reply.sensors?.map((check) => [String(check.node), check]));
  const rows = [...signal.measured].map((node) => {
    const check = checks.get(signal.graph.names[node]);
    const gaps = seriesAt(signal, node).filled.filter(Boolean).length;
    return { node, check, gaps, growth: (check && check.rmse / check.expected_rmse) || 0 };
  });
  return rows.sort((a, b) => b.growth - a.growth);
}

/** @param {SensorReply} check */
function accusation({ fault = "", bias, rmse, expected_rmse: usual }) {
  const symptom = FAULTS[fault]?.(bias) ?? "is suspect";
  return `${symptom}: it is ${number(rmse)} from what the others predict (RMSE), against ${number(usual)} in the past.`;
}

/** @param {number | undefined} checked how many sensors were */
function acquittal(checked) {
  if (checked === undefined) return "Telling that takes past readings of the same signal, in step 2.";
  if (checked < 3) return "It takes three sensors to tell which one is wrong.";
  return `None of the ${checked} sensors stands out from the others more than it did in the past.`;
}

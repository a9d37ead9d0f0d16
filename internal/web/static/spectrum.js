// The power spectrum, and on request the paper's least squares beside it.

import { Chart } from "./chart.js";
import { compute } from "./compute.js";
import { csvFile } from "./csv.js";
import { find, reveal } from "./dom.js";
import { counted, sentence } from "./format.js";
import { unseen } from "./history.js";
import { Panel } from "./panel.js";
import { readings } from "./readings.js";
import { ABOUT_SENSORS } from "./reconstruction.js";
import { sensors } from "./sensors.js";
import { spectrumPlot } from "./spectrumplot.js";
import { Task } from "./task.js";

/** @import {Readings} from "./readings.js" */
/** @import {Run} from "./task.js" */
/** @import {EstimateReply} from "./types.js" */

const logAxis = find("#log-axis", HTMLInputElement);
const compare = find("#compare", HTMLInputElement);
const center = find("#center", HTMLSelectElement);
const chart = new Chart("#spectrum-chart");
const panel = new Panel("#spectrum-panel");
const comparisonPanel = new Panel("#comparison-panel");

const spectrum = new Task(panel, [readings], (run) => readings.value && estimate(run, readings.value, ""));

const comparison = new Task(comparisonPanel, [spectrum], (run) => {
  if (!compare.checked || !spectrum.value || !readings.value) return null;
  if (readings.value.atSensors && sensors.value?.reply.diagnostics?.identifiable === false) {
    const { rank, unknowns } = sensors.value.reply.diagnostics;
    comparisonPanel.showNote(
      `These sensors fix only ${rank} of the ${unknowns} unknowns of least squares, so it has no single answer. ` +
        "Try a larger K, or the criterion “Log det” under Model. The estimate above does not depend on that.",
    );
    return null;
  }
  return estimate(run, readings.value, "ls");
});

center.onchange = () => spectrum.restart();
compare.onchange = () => comparison.restart();
logAxis.onchange = find("#linear-axis", HTMLInputElement).onchange = draw;

spectrum.watch((reply) => {
  draw();
  if (!reply) return;
  const worth = Math.ceil(reply.diagnostics.effective_snapshots ?? 0);
  const value = worth ? ` The readings are worth about ${counted(worth, "independent snapshot")}.` : "";
  panel.showSummary(`Fitted to ${counted(reply.nodes.length, "node")}, in the ${reply.domain} domain.${value}`);
  const { reply: design, ours } = sensors.value ?? {};
  if (readings.value?.atSensors && !ours && design?.criterion === "reconstruction" && !design.curve) {
    panel.showNote(
      "These sensors were chosen for the signal, and may lie too far apart to see the rough end of the spectrum. " +
        "For that, choose “The spectrum” in step 3.",
    );
  }
  const warnings = unseen(reply.warnings, readings.value?.warnings);
  panel.showWarnings(warnings.filter(({ code }) => !ABOUT_SENSORS.includes(code)));
  panel.offerDownload(() => table("spectrum.csv", reply));
});

comparison.watch((reply) => {
  draw();
  if (!reply) return;
  // The chart itself marks negative values.
  const own = unseen(reply.warnings, spectrum.value?.warnings).filter(({ code }) => code !== "negative_psd");
  for (const { message } of own) comparisonPanel.showAside(`Of least squares alone: ${sentence(message)}`);
  comparisonPanel.offerDownload(() => table("spectrum-least-squares.csv", reply));
});

/**
 * @param {Run} run
 * @param {Readings} given
 * @param {string} method none for the default, which alone can use a history
 * @returns {Promise<EstimateReply>}
 */
function estimate(run, { graph, fields, history }, method) {
  return compute(run, "v1/psd", graph, { ...(method ? {} : history), ...fields, center: center.value, method });
}

/**
 * @param {string} name
 * @param {EstimateReply} reply
 */
function table(name, { frequencies, psd, lower, upper }) {
  const rows = frequencies.map((frequency, i) => [frequency, psd[i], lower?.[i], upper?.[i]]);
  return csvFile(name, ["frequency", "psd", "lower", "upper"], rows);
}

function draw() {
  const truth = readings.value?.truth;
  const plot = spectrum.value && spectrumPlot(spectrum.value, truth, comparison.value, logAxis.checked);
  chart.show(plot);
  reveal("#key-truth", Boolean(plot && truth));
  reveal("#key-comparison", Boolean(plot && comparison.value));
  reveal("#key-off-scale", Boolean(plot?.offScale));
}

// The page's entry: it loads the steps, and hands them the example or the files that the user chooses.

import { find } from "./dom.js";
import { Drop } from "./drop.js";
import { EXAMPLES } from "./examples.js";
import { dropPreset, preset } from "./goal.js";
import { historyInput, known } from "./history.js";
import { chooseGraph, choosePositions } from "./network.js";
import { readingsInput, useSource } from "./readings.js";
import "./clicks.js";
import "./curve.js";
import "./health.js";
import "./positions.js";
import "./sensorlist.js";
import "./shading.js";
import "./spectrum.js";

const example = find("#example", HTMLSelectElement);
const graphDrop = new Drop("#network");
const positionsDrop = new Drop("#positions");

example.onchange = () => {
  const { graph, history, readings, ...goal } = EXAMPLES[example.value];
  preset(goal);
  historyInput.choose(history);
  readingsInput.choose(readings);
  graphDrop.show(typeof graph === "string" ? graph : undefined);
  positionsDrop.show(undefined);
  chooseGraph(graph);
  useSource(readings ? "file" : "simulation");
};

graphDrop.onFile = (file) => {
  if (!file) return;
  example.value = "";
  dropPreset();
  graphDrop.show(file);
  positionsDrop.show(undefined);
  // The user's own readings may well be for this graph. An example's are not.
  for (const input of [historyInput, readingsInput]) if (!(input.chosen instanceof File)) input.choose(undefined);
  chooseGraph(file);
  useOwnReadings();
};

positionsDrop.onFile = (file) => {
  positionsDrop.show(file);
  choosePositions(file);
};

historyInput.drop.onFile = (file) => {
  historyInput.choose(file);
  known.restart();
  useOwnReadings();
};

readingsInput.drop.onFile = (file) => {
  readingsInput.choose(file);
  useOwnReadings();
};

function useOwnReadings() {
  useSource(historyInput.chosen && !readingsInput.chosen ? "history" : "file");
}

example.value = "island";
example.dispatchEvent(new Event("change"));

// What a click on the map does.

import { find } from "./dom.js";
import { cycleMark } from "./goal.js";
import { map } from "./map.js";
import { toggleSensor } from "./sensors.js";
import { chartNode, chartPlace } from "./series.js";

const [edit, mark] = ["#click-edits", "#click-marks"].map((selector) => find(selector, HTMLInputElement));

map.onFind = chartNode;

map.onActivate = (node) => {
  if (mark.checked) cycleMark(node);
  else if (edit.checked && map.graph) toggleSensor(map.graph.names[node]);
  else chartNode(node);
};

map.onPlace = (position) => {
  if (!edit.checked && !mark.checked) chartPlace(position);
};

// The chosen sensors by name. Each can be charted, or taken out of the set.

import { button, element, find } from "./dom.js";
import { nodesNamed } from "./network.js";
import { sensors, toggleSensor } from "./sensors.js";
import { nodeButton } from "./series.js";

const list = find("#sensor-list", HTMLElement);

sensors.watch((chosen) => {
  if (!chosen) return list.replaceChildren();
  const { graph, nodes } = chosen;
  const items = nodesNamed(graph, nodes).map((node) => {
    const remove = button("×", () => toggleSensor(graph.names[node]));
    remove.ariaLabel = remove.title = `Take ${graph.labels[node]} out of the set`;
    return element("li", {}, nodeButton(graph, node), remove);
  });
  list.replaceChildren(...items);
});

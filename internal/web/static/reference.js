// The API reference: the contract's routes and schemas, as a page. It knows OpenAPI 3.0, and nothing of this service.

import { element, find, table } from "./dom.js";
import { Contract, prose } from "./schema.js";

/** @import {Part} from "./schema.js" */

const METHODS = ["get", "post", "put", "patch", "delete"];

const [nav, contents] = [find("nav", HTMLElement), find("#contents", HTMLElement)];

try {
  const response = await fetch("./openapi.json");
  if (!response.ok) throw new Error(`status ${response.status}`);
  show(new Contract(await response.json()));
  // The browser looked for the address's fragment before there was anything to find.
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
} catch (error) {
  contents.append(element("p", { role: "alert" }, `The contract did not load (${error}). Reload to try again.`));
}

/** @param {Contract} contract */
function show(contract) {
  const { info, paths, components } = contract.document;
  const schemes = Object.values(components.securitySchemes ?? {}).flatMap((/** @type {Part} */ scheme) =>
    prose(`Authorization (${scheme.scheme ?? scheme.type}): ${scheme.description ?? ""}`),
  );
  contents.append(element("section", {}, element("h2", {}, info.title), ...prose(info.description), ...schemes));

  nav.append(element("h2", {}, "Routes"));
  for (const [path, item] of Object.entries(paths)) {
    for (const method of Object.keys(item).filter((key) => METHODS.includes(key))) {
      const title = () => [element("span", { className: "method" }, method.toUpperCase()), element("code", {}, path)];
      const id = item[method].operationId ?? method + path;
      addSection(id, title, describeOperation(contract, item[method], item.parameters ?? []));
    }
  }
  nav.append(element("h2", {}, "Schemas"));
  for (const [name, schema] of Object.entries(components.schemas)) {
    addSection(`schema-${name}`, () => [name], contract.describe(schema));
  }
}

/**
 * @param {string} id
 * @param {() => (Node | string)[]} title
 * @param {Node[]} content
 */
function addSection(id, title, content) {
  nav.append(element("a", { href: `#${id}` }, ...title()));
  contents.append(element("section", { id }, element("h2", {}, ...title()), ...content));
}

/**
 * @param {Contract} contract
 * @param {Part} operation
 * @param {Part[]} shared the parameters of its path
 */
function describeOperation(contract, operation, shared) {
  const parts = [element("p", {}, element("strong", {}, operation.summary ?? "")), ...prose(operation.description)];
  /** @type {(title: string, ...content: HTMLElement[]) => void} */
  const add = (title, ...content) => void parts.push(element("h3", {}, title), ...content);

  const parameters = [...shared, ...(operation.parameters ?? [])].map((part) => {
    const { name, in: where, required, schema, description } = contract.resolve(part);
    return contract.row(`${name} (${where})`, { ...schema, ...(description && { description }) }, required);
  });
  if (parameters.length > 0) add("Parameters", table(["Name", "Type", "Meaning"], parameters));
  if (operation.requestBody) {
    const { description, content } = contract.resolve(operation.requestBody);
    add("Request", ...prose(description), ...describeBodies(contract, content, true));
  }
  const replies = Object.entries(operation.responses).map(([status, part]) => {
    const { description, content, headers } = contract.resolve(part);
    const rows = Object.entries(headers ?? {}).map(([name, header]) => {
      const { schema, description, required } = contract.resolve(header);
      return contract.row(name, { ...schema, description }, required);
    });
    const details = describeBodies(contract, content, false);
    if (rows.length > 0) details.push(folded(["Headers"], [table(["Header", "Type", "Meaning"], rows)], false));
    return [status === "default" ? "Errors" : status, element("div", {}, ...prose(description), ...details)];
  });
  add("Replies", table(["Status", "Meaning"], replies));
  return parts;
}

/**
 * @param {Contract} contract
 * @param {Record<string, Part> | undefined} content by media type
 * @param {boolean} open whether the first is unfolded
 * @returns {HTMLElement[]}
 */
function describeBodies(contract, content, open) {
  return Object.entries(content ?? {}).map(([type, { schema = {}, example, examples }], i) => {
    const named = Object.entries(examples ?? (example === undefined ? {} : { Example: { value: example } }));
    const samples = named.flatMap(([name, part]) => {
      const { summary, description, value } = contract.resolve(part);
      return [element("h4", {}, summary ?? name), ...prose(description), element("pre", {}, sample(value))];
    });
    const title = [element("code", {}, type), ": ", ...contract.typeOf(schema)];
    const plain = samples.length === 0 && !schema.$ref && !schema.properties;
    if (plain) return element("p", {}, ...title);
    return folded(title, [...contract.describe(contract.resolve(schema)), ...samples], open && i === 0);
  });
}

/**
 * @param {(Node | string)[]} title
 * @param {Node[]} content
 * @param {boolean} open
 */
function folded(title, content, open) {
  return element("details", { open }, element("summary", {}, ...title), ...content);
}

/** @param {unknown} value an example, which is written with a line for each of its fields */
function sample(value) {
  if (typeof value === "string") return value;
  if (!value || typeof value !== "object" || Array.isArray(value)) return JSON.stringify(value);
  const lines = Object.entries(value).map(([name, field]) => `  ${JSON.stringify(name)}: ${JSON.stringify(field)}`);
  return `{\n${lines.join(",\n")}\n}`;
}

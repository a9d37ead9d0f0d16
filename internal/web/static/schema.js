// The schemas of an OpenAPI document, in words and tables.

import { element, table } from "./dom.js";

/** @typedef {Record<string, any>} Part any object of the document, whose shape OpenAPI defines */
/** @typedef {(Node | string)[]} Phrase */

/** The keywords that bound a value, and the words that go before theirs. */
const FACTS = {
  default: "Default",
  minimum: "At least",
  maximum: "At most",
  minItems: "Fewest items:",
  maxItems: "Most items:",
  pattern: "Matches",
  example: "Example:",
};

/**
 * Turns a description into paragraphs. Of Markdown it knows blank lines and `code`.
 * @param {string | undefined} text
 * @returns {HTMLElement[]}
 */
export function prose(text) {
  return (text?.trim() ? text.trim().split(/\n\s*\n/) : []).map((paragraph) =>
    element("p", {}, ...paragraph.split("`").map((piece, i) => (i % 2 ? element("code", {}, piece) : piece))),
  );
}

export class Contract {
  /** @param {Part} document */
  constructor(document) {
    this.document = document;
  }

  /**
   * Follows references. What stands beside one wins over its target.
   * @param {Part} part
   * @returns {Part}
   */
  resolve({ $ref, ...own }) {
    if (!$ref) return own;
    const keys = /** @type {string} */ ($ref).split("/").slice(1);
    return { ...this.resolve(keys.reduce((parent, key) => parent[key], this.document)), ...own };
  }

  /**
   * Names a schema's type in a few words, with links to the schemas that it refers to.
   * @param {Part} schema
   * @returns {Phrase}
   */
  typeOf(schema) {
    const phrase = this.#bareType(schema);
    return schema.nullable ? [...phrase, " or null"] : phrase;
  }

  /**
   * Tells all of a schema: its meaning, and its fields or its type.
   * @param {Part} schema
   * @returns {HTMLElement[]}
   */
  describe(schema) {
    const type = schema.properties ? [] : [element("p", {}, "Type: ", ...this.typeOf(schema))];
    return [...this.#meaning(schema), ...type, ...this.#fields(schema)];
  }

  /**
   * Returns a field's name, type and meaning.
   * @param {string} name
   * @param {Part} schema
   * @param {boolean} required
   */
  row(name, schema, required) {
    const flag = required ? [element("span", { className: "required" }, "required")] : [];
    const target = this.resolve(schema);
    // A named choice of words, or a number, is quicker to read in place than behind a link.
    const simple = ["string", "number", "integer", "boolean"].includes(target.type);
    return [
      element("span", {}, element("code", {}, name), ...flag),
      element("span", {}, ...this.typeOf(simple ? target : schema)),
      element("div", {}, ...this.#meaning(target), ...this.#fields(schema)),
    ];
  }

  /**
   * @param {Part} schema
   * @returns {Phrase}
   */
  #bareType(schema) {
    /** @type {(phrases: Phrase[], word: string) => Phrase} */
    const joined = (phrases, word) => phrases.flatMap((phrase, i) => (i > 0 ? [word, ...phrase] : phrase));
    if (schema.$ref) {
      const name = schema.$ref.split("/").at(-1);
      return [element("a", { href: `#schema-${name}` }, name)];
    }
    /** @type {{enum?: unknown[], oneOf?: Part[], anyOf?: Part[], allOf?: Part[]}} */
    const { enum: values, oneOf, anyOf, allOf } = schema;
    if (values) {
      const words = values.map((value) => [element("code", {}, String(value))]);
      return joined(words, " | ");
    }
    const parts = schema.type ? undefined : (oneOf ?? anyOf ?? allOf)?.map((part) => this.typeOf(part));
    if (parts) return joined(parts, allOf ? " and " : " or ");
    if (schema.type === "array") {
      const items = this.typeOf(schema.items ?? {});
      return items.includes(" or ") || schema.items?.nullable ? ["list of (", ...items, ")"] : ["list of ", ...items];
    }
    if (!schema.properties && typeof schema.additionalProperties === "object") {
      return ["map to ", ...this.typeOf(schema.additionalProperties)];
    }
    return [schema.format === "binary" ? "file" : (schema.type ?? "anything")];
  }

  /** @param {Part} schema */
  #meaning(schema) {
    const strict = { ...FACTS, ...(schema.exclusiveMinimum && { minimum: "Above" }) };
    const facts = Object.entries(strict)
      .filter(([keyword]) => keyword in schema)
      .map(([keyword, words]) => `${words} \`${JSON.stringify(schema[keyword])}\`.`);
    return prose([schema.description?.trim() ?? "", ...facts].join(" "));
  }

  /**
   * Returns a table of the fields that a schema spells out, for itself or for its items.
   * @param {Part} schema
   * @returns {HTMLElement[]}
   */
  #fields(schema) {
    if (!schema.properties) {
      const parts = [schema.items ?? [], schema.oneOf ?? [], schema.anyOf ?? [], schema.allOf ?? []].flat();
      return parts.flatMap((part) => this.#fields(part));
    }
    const rows = Object.entries(schema.properties).map(([name, field]) =>
      this.row(name, field, schema.required?.includes(name)),
    );
    return [table(["Field", "Type", "Meaning"], rows)];
  }
}

// Draws the API reference from the server's own OpenAPI document.

import { call } from "./api.js";
import { byId, make, messageOf } from "./dom.js";

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {string[]} [enum]
 * @property {unknown[]} [examples]
 *
 * @typedef {{content?: Record<string, {schema: Schema}>}} Body
 *
 * @typedef {object} Operation
 * @property {string} operationId
 * @property {string} summary
 * @property {string} [description]
 * @property {Record<string, unknown>[]} security
 * @property {{name: string, in: string, description?: string, required?: boolean, schema: Schema}[]} [parameters]
 * @property {Body} [requestBody]
 * @property {Record<string, Body>} responses
 */

/** @type {Record<string, string>} */
const keyNames = { pos: "a POS key", ops: "an ops key", subscription: "the subscription's token" };
/** @type {Record<string, Schema>} */
let schemas = {};

/** @type {(schema: Schema) => Schema} */
const resolve = (schema) => (schema.$ref ? { ...schemas[schema.$ref.replace(/.*\//, "")], ...schema } : schema);

/** @type {(name: string, schema: Schema, notes: (string | false | undefined)[]) => HTMLElement} */
function field(name, given, notes) {
  const schema = resolve(given);
  const inner = resolve(schema.items ?? schema);
  const type = (schema.items ? "list of " : "") + (inner.format === "date-time" ? "time" : [inner.type].flat()[0]);
  const example = schema.examples && `e.g. ${JSON.stringify(schema.examples[0])}`;
  const facts = [type, ...notes, inner.enum?.join(" | "), example].filter(Boolean).join(" · ");
  const item = make("li", "field", make("code", "", name), " ", make("span", "muted", facts), make("p", "", schema.description ?? ""));
  if (inner.properties) item.append(make("details", "", make("summary", "", "Fields"), make("ul", "", ...fields(inner))));
  return item;
}

/** @type {(schema: Schema) => HTMLElement[]} */
function fields({ properties = {}, required = [] }) {
  return Object.entries(properties)
    .sort(([a], [b]) => Number(required.includes(b)) - Number(required.includes(a)))
    .map(([name, schema]) => field(name, schema, [required.includes(name) && "required"]));
}

/** @type {(body: Body | undefined) => HTMLElement[]} */
const bodyFields = (body) => Object.values(body?.content ?? {}).flatMap(({ schema }) => fields(resolve(schema)));

/** @type {(title: string, items: HTMLElement[]) => HTMLElement[]} */
const section = (title, items) => (items.length > 0 ? [make("section", "", make("h3", "", title), make("ul", "", ...items))] : []);

/** @type {(method: string, path: string, operation: Operation) => HTMLElement} */
function describe(method, path, operation) {
  const keys = operation.security.flatMap(Object.keys).map((name) => keyNames[name]).join(" or ") || "no key";
  const needs = method === "webhook" ? "" : ` Needs ${keys}.`;
  const parameters = (operation.parameters ?? []).map((p) =>
    field(p.name, { ...p.schema, description: p.description }, [`in the ${p.in}`, p.required && "required"]));
  const entry = make("details", "",
    make("summary", "", make("strong", "method", method.toUpperCase()), make("code", "", path), make("span", "muted", operation.summary)),
    make("div", "stack",
      make("p", "", `${operation.description ?? ""}${needs}${operation.responses[204] ? " Answers 204, with no body." : ""}`),
      ...section("Parameters", parameters),
      ...section("Request", bodyFields(operation.requestBody)),
      ...section("Answer", bodyFields(operation.responses[200]))));
  entry.id = operation.operationId;
  entry.open = location.hash === `#${entry.id}`;
  return entry;
}

try {
  /** @type {{paths: Record<string, Record<string, Operation>>, webhooks: Record<string, {post: Operation}>, components: {schemas: Record<string, Schema>}}} */
  const { paths, webhooks, components } = await call("/api/openapi.json");
  schemas = components.schemas;
  // The document is in alphabetical order; readers come for payments.
  const rank = (/** @type {string} */ path) => (path.includes("validate") ? 0 : path.includes("payments") ? 1 : 2);
  byId("operations").replaceChildren(...Object.entries(paths)
    .sort(([a], [b]) => rank(a) - rank(b))
    .flatMap(([path, methods]) => Object.entries(methods).map(([method, operation]) => describe(method, path, operation))),
    ...Object.entries(webhooks).map(([event, { post }]) => describe("webhook", event, post)));
} catch (error) {
  byId("operations").replaceChildren(make("p", "notice error", messageOf(error)));
}

// The main job on the files of examples/, through a client that openapi-typescript generates with its defaults.
// There are no casts, so the compiler checks every request and every use of a reply against the contract.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import createClient from "openapi-fetch";
import type { components, paths } from "./build/schema.js";

type Schemas = components["schemas"];

// The second type picks the JSON replies and problems; without it, every reply may also be the string of a CSV table.
const client = createClient<paths, `application/${string}json`>({ baseUrl: process.env.GRAPHPSD_URL });
const example = (name: string): string => readFileSync(`../../examples/${name}`, "utf8");

/** Returns the body of a reply that succeeded. */
function body<T>(reply: { data?: T; error?: Schemas["Problem"] }): T {
  assert.ok(reply.data, reply.error?.detail);
  return reply.data;
}

/** Returns the result of a request that did not become a job. */
function result<T extends object>(reply: { data?: T | Schemas["Job"]; error?: Schemas["Problem"] }): T {
  const data = body(reply);
  assert.ok(!isJob(data));
  return data;
}

function isJob(data: object): data is Schemas["Job"] {
  return "state" in data;
}

/** Writes a form's fields as multipart/form-data. */
function bodySerializer(fields: object | string): FormData {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, String(value));
  return form;
}

/** Reads some stations' columns of an example file. A gap is NaN, which JSON writes as null. */
function readings(file: string, nodes: Schemas["Name"][]): number[][] {
  const [headings, ...rows] = example(file)
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return rows.map((row) => nodes.map((node) => parseFloat(row[headings.indexOf(String(node))])));
}

const graph = body(
  await client.POST("/v1/graphs", { body: { graph: example("stations.csv"), "graph.knn": 5 }, bodySerializer }),
);
const history = body(
  await client.POST("/v1/histories", { body: { graph: graph.id, snapshots: example("history.csv") }, bodySerializer }),
);
const design = result(await client.POST("/v1/samplers", { body: { history: { id: history.id }, k: 12 } }));
const observed = { nodes: design.nodes, snapshots: readings("history.csv", design.nodes) };

test("a registered history chooses better sensors than chance", () => {
  assert.equal(design.graph_id, graph.id);
  assert.equal(design.criterion, "reconstruction");
  assert.equal(new Set(design.nodes).size, 12);
  assert.ok(design.expected_rmse && design.random_rmse && design.expected_rmse < design.random_rmse);
});

test("they give the station that is hardest to predict, within twice its stated error", async () => {
  assert.ok(design.node_rmse);
  const [{ node, rmse }] = design.node_rmse;
  const { values } = result(
    await client.POST("/v1/reconstructions", { body: { history: { id: history.id }, ...observed, targets: [node] } }),
  );
  const misses = readings("history.csv", [node]).map(([truth], t) => values[t][0] - truth);
  const known = misses.filter(Number.isFinite);
  assert.ok(Math.hypot(...known) / Math.sqrt(known.length) < 2 * rmse);
});

test("a registered graph gives the spectrum, with most power at low frequency", async () => {
  const { psd } = result(await client.POST("/v1/psd", { body: { graph: { id: graph.id }, ...observed } }));
  assert.ok(psd[0] > 10 * psd[psd.length - 1]);
});

test("a job gives what the plain request gave", async () => {
  const accepted = body(
    await client.POST("/v1/samplers", {
      params: { header: { Prefer: "respond-async" } },
      body: { history: { id: history.id }, k: 12 },
    }),
  );
  assert.ok(isJob(accepted));
  let job = accepted;
  while (job.state === "queued" || job.state === "running") {
    await setTimeout(20);
    job = body(await client.GET("/v1/jobs/{id}", { params: { path: { id: job.id } } }));
  }
  assert.deepEqual(job.result?.nodes, design.nodes);
});

test("the compiler refuses what the service does", async () => {
  // @ts-expect-error: there is no such criterion
  const wrong = await client.POST("/v1/samplers", { body: { graph: { id: graph.id }, k: 2, criterion: "best" } });
  assert.equal(wrong.error?.field, "criterion");
  // @ts-expect-error: the readings are missing
  const missing = await client.POST("/v1/reconstructions", { body: { graph: { id: graph.id }, nodes: design.nodes } });
  assert.equal(missing.error?.field, "snapshots");
});

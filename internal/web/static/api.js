// Talks to the service: tokens, problems and jobs. Paths are relative, so a proxy may add a prefix.

import { askForToken, token } from "./token.js";

/** @import {Progress} from "./types.js" */
/** @typedef {{status?: number, code?: string, field?: string, detail: string}} ProblemReply */
/** @typedef {{id: string, state: string, progress: Progress, result?: unknown, error?: ProblemReply}} Job */

/** Browsers fail on strings not much longer than this. */
const LARGEST_REPLY = 400e6;

/** A failure with words for the user. Its status is 0 if the service did not report it. */
export class Problem extends Error {
  /** @type {HTMLButtonElement | undefined} mends the cause */
  remedy;

  /** @param {ProblemReply} reply */
  constructor({ status = 0, code = "", field = "", detail }) {
    super(detail);
    this.status = status;
    this.code = code;
    this.field = field;
  }
}

/** @returns {never} */
function unreachable() {
  throw new Problem({ code: "unreachable", detail: "the service does not answer; check that it is running" });
}

/**
 * Returns a successful response, after asking for the token if need be.
 * @param {string} path
 * @param {RequestInit & {headers?: Record<string, string>}} init
 * @returns {Promise<Response>}
 */
export async function request(path, init) {
  const sent = token;
  const headers = { ...init.headers, ...(sent && { Authorization: `Bearer ${sent}` }) };
  const response = await fetch(path, { ...init, headers }).catch(unreachable);
  if (response.ok) return response;
  const { status } = response;
  if (status === 401) {
    if (token !== sent || (await askForToken())) return request(path, init);
    throw new Problem({ status, detail: "the service needs a token; try again to enter it" });
  }
  const reply = await response.json().catch(() => null);
  throw new Problem(
    reply?.detail ? reply : { status, detail: `a proxy or the service answered with status ${status}` },
  );
}

/**
 * @param {string} path
 * @param {Parameters<typeof request>[1]} init
 */
export async function requestJSON(path, init) {
  const response = await request(path, init);
  if (Number(response.headers.get("Content-Length")) > LARGEST_REPLY) {
    await response.body?.cancel();
    throw new Problem({ detail: "the result is too large for a browser; use fewer snapshots, or the curl command" });
  }
  return response.json().catch(unreachable);
}

/**
 * Runs a request as a job, which is cancelled with the signal or when the page is left.
 * @param {string} path
 * @param {FormData} body
 * @param {AbortSignal} signal
 * @param {(progress: Progress) => void} report
 */
export async function runJob(path, body, signal, report) {
  // The submission is never aborted: without its reply there would be no id to cancel.
  /** @type {Job} */
  let job = await requestJSON(path, { method: "POST", body, headers: { Prefer: "respond-async" } });
  const location = `v1/jobs/${job.id}`;
  // If this fails, the job only runs to its end unseen.
  const cancel = () => void request(location, { method: "DELETE", keepalive: true }).catch(() => {});
  if (signal.aborted) cancel();
  signal.addEventListener("abort", cancel);
  addEventListener("pagehide", cancel);
  try {
    for (let pause = 40; job.state === "queued" || job.state === "running"; pause = Math.min(1.5 * pause, 500)) {
      report(job.state === "queued" ? { stage: "admission", done: 0, total: 0 } : job.progress);
      await new Promise((resolve) => setTimeout(resolve, pause));
      signal.throwIfAborted();
      job = await requestJSON(location, { signal }).catch((error) => {
        // A job outlives a busy spell and a restart.
        if (error.code !== "unreachable" && ![429, 502, 503].includes(error.status)) throw error;
        return { ...job, state: "running", progress: { stage: "waiting for the service", done: 0, total: 0 } };
      });
    }
  } finally {
    signal.removeEventListener("abort", cancel);
    removeEventListener("pagehide", cancel);
  }
  if (job.state !== "succeeded") throw new Problem(job.error ?? { detail: "the job was cancelled from elsewhere" });
  return job.result;
}

// Requests to the radar, paced so that the page never takes more than its share of a slow link.

const BYTES_PER_SECOND = 14e3;
/** Allowed for the headers of a request and its answer. */
const HEADER_BYTES = 900;
const TIMEOUT_MS = 15e3;

/** When all that has been received will have been paid for. */
let paidMs = 0;

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Waits until the link has been idle for long enough. */
export function rested() {
  return sleep(paidMs - performance.now());
}

/**
 * The answer's JSON, or nothing if the radar cannot be reached.
 * @param {string} path
 * @param {Record<string, string | number>} query
 * @returns {Promise<unknown>}
 */
export async function ask(path, query = {}) {
  const search = new URLSearchParams(Object.entries(query).map(([key, value]) => [key, String(value)]));
  const askedMs = performance.now();
  try {
    const answer = await fetch(`${path}?${search}`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const text = await answer.text();
    const bytes = Number(answer.headers.get("content-length") ?? text.length) + HEADER_BYTES;
    paidMs = Math.max(paidMs, askedMs) + (1e3 * bytes) / BYTES_PER_SECOND;
    return answer.ok ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

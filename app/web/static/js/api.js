// The service's JSON routes. Every repeat is a conditional request, and an unchanged answer is the same object.

const ANSWERS_KEPT = 120;
const kept = new Map();
const underway = new Map();

/** `status` is 0 when the service did not answer at all. */
export class ApiError extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export function address(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** An answer younger than `reuseSeconds` is returned without asking. */
export function get(path, query, { reuseSeconds = 0, timeoutSeconds = 120 } = {}) {
  const url = address(path, query);
  const known = kept.get(url);
  if (known && Date.now() - known.time < reuseSeconds * 1000) return Promise.resolve(known.answer);
  if (!underway.has(url))
    underway.set(
      url,
      ask(url, known, timeoutSeconds).finally(() => underway.delete(url)),
    );
  return underway.get(url);
}

async function ask(url, known, timeoutSeconds) {
  let reply, text;
  try {
    reply = await fetch(url, {
      cache: "no-store",
      headers: known?.tag ? { "If-None-Match": known.tag } : {},
      signal: AbortSignal.timeout(timeoutSeconds * 1000),
    });
    text = await reply.text();
  } catch {
    throw new ApiError(0, "The service did not answer.");
  }
  const unchanged = reply.status === 304;
  const answer = unchanged ? known.answer : parse(text);
  if (!answer || !(reply.ok || unchanged)) {
    throw new ApiError(
      reply.status,
      answer?.detail ?? `The reply (status ${reply.status}) could not be read.`,
    );
  }
  kept.delete(url);
  kept.set(url, { answer, tag: reply.headers.get("ETag") ?? known?.tag, time: Date.now() });
  if (kept.size > ANSWERS_KEPT) kept.delete(kept.keys().next().value);
  return answer;
}

function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

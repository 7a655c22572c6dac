// Requests to the routes of a classroom, which are in server/room/routes.py.

export const ANSWER_MILLISECONDS = 8000;
const [NEWS_MILLISECONDS, RETRY_MILLISECONDS, REFUSED_MILLISECONDS] = [35_000, 1500, 10_000];

/** Wait before trying again. The random part keeps a whole class from returning in the same instant. */
export const pause = (milliseconds = RETRY_MILLISECONDS) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds * (0.5 + Math.random())));

/** The server has answered, and its message says why it did not accept the request. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/**
 * Return the answer of a route, or throw a `Refusal`. Any other error means that the server was not reached.
 * @param {string} route
 * @param {{body?: object, signal: AbortSignal}} options
 * @returns {Promise<any>}
 */
export async function askRoom(route, { body, signal }) {
  const post = body && { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(`room/${route}`, { ...post, signal, cache: "no-store" });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(answer.message, response.status);
  return answer;
}

/**
 * Ask for the students' page again and again. The server answers as soon as it has a version that we have not seen.
 * @type {(onPage: (page: any) => void, onTrouble: (error: unknown) => void) => Promise<void>}
 */
export async function followRoom(onPage, onTrouble) {
  let request = new AbortController();
  // A sleeping phone loses its connection without being told.
  document.addEventListener("visibilitychange", () => document.hidden || request.abort("woken"));
  addEventListener("online", () => request.abort("woken"));
  for (let seen = ""; ; request = new AbortController()) {
    const timer = setTimeout(() => request.abort(), seen ? NEWS_MILLISECONDS : ANSWER_MILLISECONDS);
    const outcome = await askRoom(`state?seen=${seen}`, { signal: request.signal }).catch((error) => ({ error }));
    clearTimeout(timer);
    seen = outcome.version ?? "";
    if (seen) onPage(outcome);
    else if (request.signal.reason !== "woken") {
      onTrouble(outcome.error);
      await pause(outcome.error instanceof Refusal ? REFUSED_MILLISECONDS : RETRY_MILLISECONDS);
    }
  }
}

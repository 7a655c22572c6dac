// Requests to the routes of a classroom, which are in server/room/routes.py.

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

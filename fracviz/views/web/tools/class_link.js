// The link from the dashboard or the handout back to the students' page. It says when a vote is waiting.

import { followRoom } from "../base/requests.js";
import { hasJoined } from "./attempts.js";

/** @param {HTMLElement} root */
export function showClassLink(root) {
  const link = root.querySelector("#vote-link");
  if (!link || !hasJoined()) return;
  root.classList.add("joined");
  const usual = link.textContent;
  /** @param {boolean} isCalled */
  const show = (isCalled) => {
    link.textContent = isCalled ? "← A vote is open. Go to the question" : usual;
    link.classList.toggle("calls", isCalled);
  };
  followRoom(
    ({ question }) => show(question?.state === "open" && !question.mine),
    () => show(false),
  );
}

// The students' page. It follows the presenter's question, and sends the student's vote.

/** @import {Piece} from "../../../views/web/base/mathml.js" */
import { element, find, findAll, setText } from "../../../views/web/base/dom.js";
import { typeset } from "../../../views/web/base/mathml.js";
import { memory } from "../../../views/web/base/memory.js";
import { ANSWER_MILLISECONDS, Refusal, askRoom, followRoom, pause } from "../../../views/web/base/requests.js";
import { letterOf } from "./letters.js";

/**
 * A question without choices has no round.
 * @typedef {object} Ballot
 * @property {Piece[]} text
 * @property {Piece[][]} choices
 * @property {number} [round]
 * @property {number} [number]
 * @property {"open" | "shown" | "marked"} [state]
 * @property {number | null} [answer]
 * @property {number | null} mine
 */
/** @typedef {{version: string, led: boolean, title: string, is_game: boolean, has_view: boolean, question: Ballot | null, previous: Ballot | null}} Page */
/** @typedef {{round: number, choice: number}} Vote */

const NOT_REACHED = "The server is not answering. This page will keep trying.";
const root = document.body;

/** @type {Page | undefined} */
let page;
/** @type {Vote | null} The server has not yet confirmed this vote. It survives a reload. */
let unsent = JSON.parse(memory.get("sessionStorage", "vote") ?? "null");
/** @type {Vote | undefined} */
let confirmed;
/** @type {{round: number, message: string} | undefined} */
let refused;
let isSending = false;

/** @param {Vote | null} vote */
function setUnsent(vote) {
  unsent = vote;
  memory.set("sessionStorage", "vote", JSON.stringify(vote));
}

/** Send one vote at a time, so that the student's last choice is also the last one to arrive. */
async function sendVotes() {
  if (isSending) return;
  isSending = true;
  while (unsent) {
    const vote = unsent;
    try {
      await askRoom("vote", { body: vote, signal: AbortSignal.timeout(ANSWER_MILLISECONDS) });
      [confirmed, refused] = [vote, undefined];
    } catch (error) {
      if (!(error instanceof Refusal)) {
        await pause();
        continue;
      }
      refused = { round: vote.round, message: error.message };
    }
    if (unsent === vote) setUnsent(null);
    show();
  }
  isSending = false;
}

/** @param {string} text */
function showTrouble(text) {
  Object.assign(find("#trouble", root), { textContent: text, hidden: !text });
}

function show() {
  if (!page) return;
  const { led, title, is_game: isGame, has_view: hasView, question, previous } = page;
  // The answer to a request that was already on its way may not yet contain the newest vote.
  for (const ballot of [question, previous]) if (ballot && confirmed && ballot.round === confirmed.round) ballot.mine = confirmed.choice;
  memory.set("sessionStorage", "joined", led ? "yes" : "");
  setText(find("#title", root), title);
  const waiting = led
    ? "You are in the class. Keep this page open, and the next question will appear here."
    : "No presenter is leading the class at the moment. When the lecture starts, its questions will appear here.";
  Object.assign(find("#waiting", root), { textContent: waiting, hidden: Boolean(question) });
  const view = isGame ? "Play the game" : led ? "Open the presenter's view" : "Open the dashboard";
  Object.assign(find("#view", root), { textContent: view, className: isGame && !question ? "primary" : "", hidden: !hasView });
  find("#no-view", root).hidden = hasView;

  find("#previous", root).hidden = !previous;
  if (previous) {
    find("#previous .note", root).replaceChildren("The previous question: ", ...typeset(previous.text));
    find("#previous [role=status]", root).replaceChildren(...resultOf(previous));
  }
  find("#ballot", root).hidden = !question;
  if (question) showBallot(question);
}

/** @param {Ballot} ballot */
function showBallot(ballot) {
  const { text, choices, round, number = 1, state, answer, mine } = ballot;
  const [box, words] = [find("#choices", root), JSON.stringify([text, choices])];
  // New buttons would lose the focus, and a tap that has just begun.
  if (box.dataset.words !== words) {
    box.dataset.words = words;
    find("#question", root).replaceChildren(...typeset(text));
    box.replaceChildren(
      ...choices.map((choice, index) =>
        element("button", {}, element("b", {}, letterOf(index + 1)), " ", element("span", {}, ...typeset(choice))),
      ),
    );
  }
  const sending = unsent && unsent.round === round ? unsent.choice : null;
  findAll("button", box).forEach((button, index) => {
    const choice = index + 1;
    Object.assign(button, { ariaPressed: String((sending ?? mine) === choice), disabled: state !== "open" });
    button.classList.toggle("unsent", sending === choice);
    button.classList.toggle("right", answer === choice);
    button.onclick = () => {
      setUnsent({ round: Number(round), choice });
      show();
      sendVotes();
    };
  });
  const again = `Round ${number}: the presenter is asking this question again.`;
  Object.assign(find("#round", root), { textContent: again, hidden: number === 1 || state !== "open" });
  const refusal = refused && refused.round === round && state !== "marked" && refused.message;
  const receipt = sending ? ["Sending your vote…"] : refusal ? [refusal] : receiptOf(ballot);
  find("#receipt", root).replaceChildren(...receipt);
}

/** @type {(ballot: Ballot) => (Node | string)[]} */
function receiptOf(ballot) {
  const { choices, state, mine } = ballot;
  if (!choices.length) return ["There is no vote on this question. Think about it, and discuss it with a neighbour."];
  if (state === "marked") return resultOf(ballot);
  const own = mine ? `Your vote for ${letterOf(mine)} is counted.` : "";
  if (state === "shown") return [`${own || "You did not vote."} The voting has ended, and the result is on the projector.`];
  return [mine ? `${own} You can change it until the result is shown.` : "Choose one answer. Your vote is anonymous."];
}

/** @type {(ballot: Ballot) => (Node | string)[]} */
function resultOf({ choices, answer, mine }) {
  if (!answer) return [mine ? `You voted for ${letterOf(mine)}.` : "You did not vote."];
  const verdict = !mine ? "" : mine === answer ? "✓ You were right. " : `✗ You voted for ${letterOf(mine)}. `;
  return [element("b", {}, verdict), `The answer is ${letterOf(answer)}: `, ...typeset(choices[answer - 1])];
}

followRoom(
  (newest) => {
    page = newest;
    showTrouble("");
    show();
    confirmed = undefined; // The next request starts after that vote was stored.
  },
  (error) => {
    if (error instanceof Refusal && error.status === 401) location.replace("login?next=join");
    else showTrouble(error instanceof Refusal ? error.message : NOT_REACHED);
  },
);
sendVotes();

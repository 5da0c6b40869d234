// Buttons and keys. A button names its action in data-action, and its key in data-key.

import { account, post, showAccount, signIn, signOut } from "./api.js";
import { pause } from "./live.js";
import { pickAuthor } from "./picker.js";
import { deselect, ofGroup, selected, selectGroup, step } from "./selection.js";

const ANSWERS = {
  merge: "Merged the two authors.",
  reject: "Kept the two authors apart, for good.",
  assign: "Moved the group to a new author.",
  confirm: "Kept the group with its author, for good.",
};

const notice = document.getElementById("notice");
const authorId = document.getElementById("author")?.dataset.id;

const papers = (count) => `${count} paper${count === 1 ? "" : "s"}`;

function show({ text, undoes, failed = false }) {
  const undo = notice.querySelector("[data-action=undo]");
  notice.querySelector("span").textContent = text;
  notice.classList.toggle("failed", failed);
  notice.hidden = false;
  undo.hidden = !undoes;
  undo.dataset.number = undoes;
}

/** Loads a page anew, and shows a message there. Never resolves, so no key acts on the old page. */
function reload(message, address) {
  sessionStorage.setItem("notice", JSON.stringify(message));
  if (address) location.assign(address);
  else location.reload();
  return new Promise(() => {});
}

/** Makes a correction, and then loads this page anew or goes to `address`. */
async function correct(request, text, address) {
  const done = await post("corrections", (who) => ({ ...request, who }));
  if (!done) return;
  deselect();
  const message = { text: text(done), undoes: done.kind === "undo" ? null : done.number };
  // An author that lost all its papers may have no page left.
  const gone = authorId && !(await fetch(`/api/v1/authors/${authorId}?limit=1`)).ok;
  await reload(message, gone ? "/corrections" : address);
}

function onSelection(kind, verb, more = {}) {
  const mentions = selected();
  return correct({ kind, mentions, ...more }, (done) => verb(papers(mentions.length), done));
}

const moveTo = (to) => onSelection("assign", (n, done) => `Moved ${n} to ${done.author_id}.`, { to });

const actions = {
  account: () => (account() ? signOut() : signIn()),
  dismiss: () => (notice.hidden = true),
  pause,
  confirm: () => onSelection("confirm", (n) => `Confirmed ${n}.`),
  reject: () => onSelection("reject", (n) => `Took ${n} from this author, for good.`),
  ruleOut: ({ to }) => onSelection("reject", (n) => `Ruled that author out for ${n}, for good.`, { author_id: to }),
  split: () => onSelection("assign", (n) => `Moved ${n} to a new author.`, { to: "new" }),
  moveTo: ({ to }) => moveTo(to),
  async move() {
    const to = await pickAuthor(`Move ${papers(selected().length)} to…`);
    if (to) await moveTo(to);
  },
  async pickMerge() {
    const other = await pickAuthor("Choose an author. You will see both before they are merged.");
    if (other) location.assign(`/merge?${new URLSearchParams({ a: authorId, b: other })}`);
  },
  merge() {
    const choices = [...document.getElementsByName("keep")].sort((a, b) => b.checked - a.checked);
    const [kept, other] = choices.map((choice) => choice.value);
    const request = { kind: "merge", author_ids: [kept, other] };
    return correct(request, () => `Merged ${other} into this author.`, `/authors/${kept}`);
  },
  answer({ reply }) {
    const { id, then } = document.getElementById("question").dataset;
    return correct({ kind: "answer", question: id, yes: reply === "yes" }, (done) => ANSWERS[done.kind], then);
  },
  splitGroup({ group }) {
    const request = { kind: "assign", mentions: ofGroup(group), to: "new", as_group: true };
    return correct(request, (done) => `Moved ${papers(done.mentions.length)} to a new author.`);
  },
  selectGroup: ({ group }) => selectGroup(group),
  deselect,
  undo: ({ number }) => correct({ kind: "undo", number: +number }, () => `Undid correction ${number}.`),
  async rebuild({ block }) {
    const done = await post("reclusters", () => ({ block }));
    if (done) {
      const queued = "The workers will rebuild it. Operations shows the trigger.";
      await reload({ text: done.status === "done" ? "The block was rebuilt." : queued });
    }
  },
};

document.addEventListener("click", async ({ target }) => {
  const button = target.closest("[data-action]");
  if (!button || document.body.ariaBusy) return;
  document.body.ariaBusy = "true";
  try {
    await actions[button.dataset.action](button.dataset);
  } catch (error) {
    show({ text: `Not done: ${error.message}`, failed: true });
  }
  document.body.ariaBusy = null;
});

document.addEventListener("keydown", (event) => {
  const typing = event.target.matches("select, input:not([type=checkbox], [type=radio])") || document.querySelector("dialog[open]");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  const control = [...document.querySelectorAll("[data-key]")].find(
    (each) => each.dataset.key === key && !each.closest("[hidden]"),
  );
  if (key === "/") {
    document.getElementById("q").select();
    document.getElementById("q").focus();
  } else if (key === "j" || key === "k") {
    step(key === "j" ? 1 : -1);
  } else if (control && !event.repeat) {
    control.click();
  } else {
    return;
  }
  event.preventDefault();
});

// A page that the Back button restores as it was left would be stale, and still busy.
addEventListener("pageshow", ({ persisted }) => persisted && document.body.ariaBusy && location.reload());

for (const part of document.querySelectorAll("[data-fetch]")) {
  fetch(part.dataset.fetch).then(async (response) => response.ok && (part.innerHTML = await response.text()));
}

showAccount();
if (sessionStorage.getItem("notice")) show(JSON.parse(sessionStorage.getItem("notice")));
sessionStorage.removeItem("notice");
document.body.dataset.ready = "";

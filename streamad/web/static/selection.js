// The papers that are selected. On an author's page they last across its pages, sorts and filters.

const boxes = [...document.querySelectorAll("[data-record]")];
const list = document.getElementById("papers");
const selectAll = document.getElementById("select-all");
const storageKey = `selection ${document.getElementById("author")?.dataset.id}`;

// A paper's key is JSON, since HTML would change an id's line ends and control characters.
const keyOf = ({ dataset }) => JSON.stringify([JSON.parse(dataset.record), +dataset.position]);
const asKeys = (pairs) => pairs.map((pair) => JSON.stringify(pair));
const asMentions = (keys) =>
  keys.map((key) => JSON.parse(key)).map(([record_id, position]) => ({ record_id, position }));

const given = list ? JSON.parse(list.dataset.keys) : { listed: [], groups: [] };
const listed = asKeys(given.listed);
const groups = given.groups.map(asKeys);
const saved = (list && JSON.parse(sessionStorage.getItem(storageKey))) ?? {};
// A paper may have left the author since it was selected.
const present = new Set(groups.flat());
const chosen = new Set(list ? saved.keys?.filter((key) => present.has(key)) : boxes.map(keyOf));
let anchor = saved.anchor;

function update() {
  sessionStorage.setItem(storageKey, JSON.stringify({ keys: [...chosen], anchor }));
  for (const box of boxes) box.checked = chosen.has(keyOf(box));
  const elsewhere = chosen.size - boxes.filter((box) => box.checked).length;
  selectAll.checked = listed.length > 0 && listed.every((key) => chosen.has(key));
  selectAll.indeterminate = chosen.size > 0 && !selectAll.checked;
  document.getElementById("selected").textContent = chosen.size
    ? `${chosen.size} selected${elsewhere ? `, ${elsewhere} not on this page` : ""}`
    : "Select papers";
  for (const button of document.querySelectorAll("[data-on-selection]")) button.disabled = !chosen.size;
}

function choose(keys, on) {
  for (const key of keys) on ? chosen.add(key) : chosen.delete(key);
  update();
}

/** Selects a box's paper, or with `range` all from the one that was selected before it. */
function toggle(box, on, range) {
  const here = listed.indexOf(keyOf(box));
  const from = range && listed.includes(anchor) ? listed.indexOf(anchor) : here;
  anchor = keyOf(box);
  choose(listed.slice(Math.min(from, here), Math.max(from, here) + 1), on);
}

export const selected = () => asMentions([...chosen]);
export const ofGroup = (number) => asMentions(groups[number - 1]);
export const selectGroup = (number) => choose(groups[number - 1], true);
export const deselect = () => list && choose([...chosen], false);

/** Moves the focus to the next paper, or with -1 to the one before. */
export function step(by) {
  const here = boxes.findIndex((box) => box.parentElement.contains(document.activeElement));
  boxes[Math.max(here + by, 0)]?.focus();
}

if (list) {
  list.addEventListener("click", ({ target, shiftKey }) => {
    if (target === selectAll) choose(listed, selectAll.checked);
    else if (boxes.includes(target)) toggle(target, target.checked, shiftKey);
  });
  update();
}

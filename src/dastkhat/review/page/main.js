// The page: it chooses the view, and passes the keys on to it.

import { post } from "./api.js";
import * as characters from "./characters.js";
import * as items from "./items.js";
import { batchMenu, ifIdle, isBusy, onUndo, place, remember, say, step } from "./shell.js";
import * as suspects from "./suspects.js";

const views = { items, characters, suspects };
const tabs = [...document.querySelectorAll("nav button")];

function open(where) {
  remember({ id: null, ...where });
  for (const tab of tabs) tab.ariaCurrent = tab.dataset.view === place.view ? "page" : null;
  return views[place.view].open();
}

function go(where) {
  document.activeElement.blur();
  say("");
  return ifIdle(() => open(where));
}

function undo() {
  if (views[place.view].revert?.()) return;
  return ifIdle(async () => {
    const { refusal, ...where } = await post("undo");
    say(refusal ?? "Undone.", Boolean(refusal));
    if (!refusal) await open(where);
  });
}

// Whether the key was used.
function onKey(event) {
  const tab = event.altKey && tabs[["Digit1", "Digit2", "Digit3"].indexOf(event.code)];
  // By its place on a Persian layout, and by its letter on a Latin one.
  const isZ = /^[a-z]$/i.test(event.key) ? /z/i.test(event.key) : event.code === "KeyZ";
  const isUndo = (event.ctrlKey || event.metaKey) && isZ && !event.shiftKey;
  if (tab || isUndo) {
    if (!event.repeat) tab ? go({ view: tab.dataset.view }) : undo();
    return true;
  }
  const isControls = event.target.matches("select") || event.target.matches("button");
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return false;
  if (isControls && /^(Enter|Tab| |Arrow.*)$/.test(event.key)) return false;
  // A key that is held down must not answer one thing after another.
  const isAnswer = event.key === "Enter" || event.key.length === 1;
  if (isAnswer && (isBusy() || event.repeat)) return true;
  return !isBusy() && views[place.view].onKey(event);
}

document.addEventListener("keydown", (event) => onKey(event) && event.preventDefault());
for (const tab of tabs) tab.addEventListener("click", () => go({ view: tab.dataset.view }));
batchMenu.addEventListener("change", () => go({ batch: batchMenu.value || null }));
onUndo(undo);
step(() => open({ id: place.id, view: Object.hasOwn(views, place.view) ? place.view : "items" }));

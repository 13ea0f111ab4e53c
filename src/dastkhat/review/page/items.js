// One at a time. An editor, by the type of field, shows the item and takes its keys.

import { fetchAhead, get, picture, post } from "./api.js";
import { demoBadge, element, notice, script } from "./dom.js";
import { commandOf } from "./keys.js";
import { choiceEditor, glyphEditor } from "./pickers.js";
import { rowEditor } from "./rows.js";
import { decide, ifIdle, legend, place, remember, show, showCounts } from "./shell.js";

const EDITORS = { glyph: glyphEditor, digits: rowEditor, letters: rowEditor, choice: choiceEditor };
let item = null;
let editor = null;

export function open() {
  return load({ start: place.id });
}

async function load(from) {
  // What was on the screen is answered: if the next fails to come, no key may act on it.
  editor = null;
  const found = await get("items/next", { ...from, batch: place.batch });
  item = found.item;
  remember({ id: item?.id });
  showCounts(found.counts);
  if (!item) return showEnd();
  const image = await picture("items", item.id);
  fetchAhead("items", found.ahead);
  editor = await EDITORS[item.field.type](item, image, answer);
  show(element("section.card", heading(), editor.parts));
  editor.start?.();
  legend([
    ["Enter", "accept", () => editor.accept()],
    ...editor.keys,
    ["=", "blank", () => answer("")],
    ["?", "unreadable", () => answer(null)],
    ["PgDn", "skip", skip],
  ]);
}

function showEnd() {
  const exported = [element("code", "dastkhat review export"), " prints the corrected table."];
  const learned = ["The next ", element("code", "dastkhat retrain"), " learns what you confirmed."];
  show(notice("Nothing waits", exported, learned));
  legend([]);
}

function heading() {
  const mended = item.corrected_from && `${item.corrected_from} is likelier, but fails the check`;
  const reason = [item.reason, mended].filter(Boolean).join("; ");
  // Without this, a Persian letter would reorder the English words and numbers beside it.
  const isolated = reason.split(/([\p{sc=Arabic}][\p{sc=Arabic}\/\-.,٬،٫]*)/u);
  return element(
    "div.heading",
    element(
      "p",
      reason ? element("span.badge.doubt", "unsure") : element("span.badge.fine", "spot check"),
      item.field.name && element("bdi.field", item.field.name),
      element("bdi.source", item.source),
      demoBadge(item.field),
    ),
    element(
      "p.reason",
      reason
        ? isolated.map((part, at) => (at % 2 ? element("bdi", part) : part))
        : "This was marked ok. Your answer measures how often that is wrong.",
    ),
  );
}

// An empty text is blank, and null unreadable.
function answer(text, despiteCheck = false) {
  const { id, field } = item;
  const stored = text ? script(text, field) : text === null ? "unreadable" : "blank";
  const send = () => post(`items/${id}`, { text, despite_check: despiteCheck });
  return decide(send, ["Stored: ", stored], () => load({ after: id }));
}

function skip() {
  return ifIdle(() => load({ after: item.id }));
}

export function revert() {
  return editor?.revert?.();
}

export function onKey(event) {
  if (!editor) return false;
  const command = commandOf(event);
  if (command === "blank") answer("");
  else if (command === "unreadable") answer(null);
  else if (event.key === "PageDown") skip();
  else if (editor.onKey(event)) return true;
  else if (command === "accept") editor.accept(event.shiftKey);
  else return false;
  return true;
}

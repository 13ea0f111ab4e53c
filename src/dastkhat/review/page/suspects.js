// Suspect labels: training images that a model, which had not seen them, reads as something else.

import { get, picture, post } from "./api.js";
import { direction, element, notice, paper, percent, script } from "./dom.js";
import { Speller, commandOf, latinKey } from "./keys.js";
import { option, spell } from "./pickers.js";
import { decide, ifIdle, legend, place, remember, show, showCounts } from "./shell.js";

const MILLISECONDS_BETWEEN_LOOKS = 700;
const WHY = "A model that had not seen it reads something else.";
const OF_TEST = " It is a test image, so do not leave it out just for being hard.";
let current = null;
let timer;

export function open() {
  return load(place.id);
}

async function load(start) {
  current = null;
  const { suspect, counts, is_searching, notes } = await get("suspects/next", { start });
  remember({ id: suspect?.id });
  showCounts(counts);
  if (suspect) return showSuspect(suspect);
  legend([]);
  if (!is_searching) return show(notice("No suspect label waits", ...notes));
  show(notice("Checking the labels…", "Each image is read by a model that has not seen it."));
  lookAgain();
}

// In the background, as keys must go on working meanwhile.
function lookAgain() {
  clearTimeout(timer);
  timer = setTimeout(async () => {
    const found = await get("suspects/next").catch(() => ({}));
    if (place.view !== "suspects" || current) return;
    const goesOn = found.is_searching && !found.suspect;
    if (goesOn || !ifIdle(open)) lookAgain();
  }, MILLISECONDS_BETWEEN_LOOKS);
}

async function showSuspect(suspect) {
  const { id, field, source, split, confidence } = suspect;
  const textOf = (label) => field.texts[field.labels.indexOf(label)];
  const [label, guess] = [textOf(suspect.label), textOf(suspect.guess)];
  const image = await picture("suspects", id);
  current = { id, field, label, speller: new Speller(field) };
  const options = element(
    "div.options",
    option(label, field, "Enter", "its label", () => rule(label)),
    option(guess, field, latinKey(guess), `model, ${percent(confidence)}`, () => rule(guess)),
  );
  options.dir = direction(field);
  const about = [element("bdi.field", field.dataset), element("bdi.source", source)];
  const heading = element(
    "div.heading",
    element("p", element("span.badge.doubt", "suspect"), about),
    element("p.reason", WHY, split === "test" && OF_TEST),
  );
  const shown = paper(image, [1, 1], [], "34vh");
  shown.classList.add("cut-out");
  show(element("section.card", heading, shown, options));
  legend([
    ["Enter", "keep the label", () => rule(label)],
    [direction(field) === "ltr" ? "0–9" : "letter", "relabel"],
    ["?", "leave out", () => rule(null)],
    ["PgDn", "skip", skip],
  ]);
}

function rule(text) {
  const { id, field } = current;
  const stored = text ? ["Labelled ", script(text, field)] : "Left out";
  return decide(() => post(`suspects/${id}`, { text }), stored, () => load(id + 1));
}

function skip() {
  return ifIdle(() => load(current.id + 1));
}

export function onKey(event) {
  if (!current) return false;
  const command = commandOf(event);
  if (command === "blank" || command === "unreadable") rule(null);
  else if (event.key === "PageDown") skip();
  else if (spell(current.speller, event, rule)) return true;
  else if (command === "accept") rule(current.label);
  else return false;
  return true;
}

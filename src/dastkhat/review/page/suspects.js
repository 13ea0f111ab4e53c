// Suspect labels: training images that a model, which had not seen them, reads as something else.

import { get, picture, post } from "./api.js";
import { element, inOrder, notice, say } from "./dom.js";
import { commandOf, latinKey, Speller } from "./keys.js";
import { percent } from "./language.js";
import { decide, isBusy, isByKey, isInView, step } from "./pace.js";
import { direction, keypad, paper, script, sourceName } from "./parts.js";
import { option, spell } from "./pickers.js";
import { datasetName, legend, orFailure, place, remember, show, showCounts } from "./shell.js";
import { t } from "./words.js";

/**
 * @typedef {{id: number, field: Field, source: string, split: string, label: string,
 *   guess: string, confidence: number}} Suspect
 */

const MILLISECONDS_BETWEEN_LOOKS = 700;
/** @type {{id: number, label: string, speller: Speller, rule: Answering} | null} */
let current = null;
let timer = 0;

export function open() {
  return load({ start: place.id });
}

export function hasLease() {
  return current !== null;
}

/**
 * @param {import("./api.js").Query} from
 * @returns {Promise<void>}
 */
function load(from) {
  current = null;
  return orFailure(
    async () => {
      const found = await get("suspects/next", { ...from, dataset: place.alphabet });
      remember({ id: found.suspect?.id });
      showCounts(found.counts);
      if (found.suspect) return showSuspect(found.suspect);
      legend([]);
      if (!found.is_searching) return show(notice(t("noSuspects"), ...found.notes.map(inOrder)));
      show(notice(t("checkingLabels"), t("howChecked")));
      lookAgain();
    },
    () => load({ after: place.id }),
  );
}

// In the background, as keys must go on working meanwhile.
function lookAgain() {
  clearTimeout(timer);
  timer = setTimeout(async () => {
    if (place.view !== "suspects" || current) return;
    const found = await get("suspects/next", { dataset: place.alphabet }).catch(() => ({}));
    if (place.view !== "suspects" || current) return;
    if (isBusy() || (found.is_searching && !found.suspect)) lookAgain();
    else step(open);
  }, MILLISECONDS_BETWEEN_LOOKS);
}

/** @param {Suspect} suspect */
async function showSuspect(suspect) {
  const { id, field, source, split, confidence } = suspect;
  const [label, guess] = [suspect.label, suspect.guess].map(
    (own) => field.texts[field.labels.indexOf(own)],
  );
  const image = await picture(`suspects/${id}`);
  const shown = paper(image);
  shown.classList.add("cut-out");

  /** @param {string | null} text */
  function rule(text) {
    if (current?.id !== id) return;
    if (isByKey() && !isInView(image)) return say(t("notSeen"), true);
    const stored = () => (text ? [t("labelled"), script(text, field)] : t("leftOut"));
    return decide(
      () => post(`suspects/${id}`, { text }),
      stored,
      () => load({ after: id }),
    );
  }

  const byModel = t("byModel", { share: percent(confidence) });
  const options = element(
    "div.options",
    option(label, field, "Enter", t("itsLabel"), () => rule(label)),
    option(guess, field, latinKey(guess), byModel, () => rule(guess)),
  );
  const about = [element("b.field", datasetName(field.dataset)), sourceName(source)];
  const heading = element(
    "div.heading",
    element("p.line", element("span.badge.unsure", t("suspect")), about),
    element("p.reason", t("whySuspect") + (split === "test" ? t("ofTest") : "")),
  );
  show(element("section.card.panel", heading, shown, options, keypad(field, rule)));
  current = { id, label, speller: new Speller(field), rule };
  legend([
    ["Enter", t("keepLabel"), () => rule(label)],
    [direction(field) === "ltr" ? "0–9" : t("aLetter"), t("relabel")],
    ["?", t("leaveOut"), () => rule(null)],
    ["PgDn", t("skip"), () => step(() => load({ after: id }))],
  ]);
}

/** @param {KeyboardEvent} event */
export function onKey(event) {
  if (!current || event.altKey) return false;
  const { id, label, speller, rule } = current;
  const command = commandOf(event);
  if (command === "blank" || command === "unreadable") rule(null);
  else if (event.key === "PageDown") step(() => load({ after: id }));
  else if (spell(speller, event, rule)) return true;
  else if (command === "accept") rule(label);
  else return false;
  return true;
}

// The editor for what is typed. A row opens with its least sure symbol selected.

import { picture } from "./api.js";
import { button, element, say } from "./dom.js";
import { direction, paper, script } from "./parts.js";
import {
  draftOr,
  isRow,
  isUntyped,
  keepDraft,
  keypadSwitch,
  showVerdict,
  TextBox,
} from "./typing.js";
import { t } from "./words.js";

// If a row fails its check, its least sure symbol is the likeliest cause, unless it is this sure.
const CERTAIN = 0.999;

/**
 * @param {Item} item
 * @param {HTMLImageElement | null} image
 * @param {Answering} answer
 * @returns {Promise<Editor>}
 */
export async function rowEditor(item, image, answer) {
  const { field, crops } = item;
  const doubts = doubtful(item);
  const opened = draftOr(item.id, item.draft);
  const texts = [...new Set([item.draft, item.corrected_from, ...item.rivals].filter(Boolean))];
  const box = new TextBox(item.id, field, preview);
  const input = box.node;
  const verdict = element("p.verdict");
  const images = await Promise.all(crops.map((crop) => picture(`crops/${crop.id}`)));
  const captions = crops.map((crop) => script(crop.text, field));
  const tiles = crops.map((crop, at) => {
    const name = doubts.includes(crop) ? "div.tile.doubt" : "div.tile";
    return button(name, () => select(crop), images[at], captions[at]);
  });
  const strip = element("div.strip", tiles);
  const guesses = texts.map((text) => button("button", () => put(text), script(text, field)));
  const alternatives = element("div.alternatives", guesses);
  strip.dir = alternatives.dir = direction(field);
  /** @type {Crop | undefined} */
  let selected;

  /** @param {Crop} [crop] */
  function select(crop) {
    selected = crop;
    input.focus();
    const start = crop ? crop.place : input.value.length;
    input.setSelectionRange(start, start + (crop?.text.length ?? 0));
    tiles.forEach((tile, at) => tile.classList.toggle("current", crops[at] === crop));
  }

  /** @param {string} text */
  function put(text) {
    box.put(text);
    select(text === item.draft ? doubts[0] : undefined);
  }

  /** @param {boolean} [despiteCheck] */
  const accept = (despiteCheck) =>
    isUntyped(item, input.value) || answer(input.value, despiteCheck);

  async function preview() {
    keepDraft(item.id, input.value, item.draft);
    guesses.forEach((guess, at) => guess.classList.toggle("current", texts[at] === input.value));
    const found = await box.preview();
    if (!found) return;
    const isLearned = found.characters.some(Boolean);
    crops.forEach((crop, at) => {
      const isSeparator = isLearned && !field.texts.includes(crop.text);
      captions[at].textContent = found.characters[at] ?? (isSeparator ? "" : "–");
    });
    strip.classList.toggle("unused", !isLearned);
    strip.title = isLearned ? "" : t("notLearned");
    showVerdict(verdict, box, found, () => answer(input.value, true));
  }

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (move && texts.length > 1) {
      // What was typed stays among the guesses.
      if (!texts.includes(input.value)) texts.push(input.value);
      put(texts.at((texts.indexOf(input.value) + move) % texts.length) ?? "");
    } else if (event.key === "Tab" && event.target === input) {
      // Tab stays in the row, or the next Enter would press a button. Escape leaves it.
      const at = (selected ? doubts.indexOf(selected) : -1) + (event.shiftKey ? -1 : 1);
      const isInStep = input.value.length === item.text.length;
      select(isInStep ? doubts.at(at % doubts.length) : undefined);
    } else if (event.key === "Escape") input.blur();
    else return box.take(event);
    return true;
  }

  const marks = doubts.map((crop) => ({ box: crop.box, kind: "doubt" }));
  const keys = box.keypad();
  const store = button("button.main", () => accept(), t("store"));
  for (const other of [...guesses, store]) other.tabIndex = -1;
  return {
    parts: [
      image ? paper(image, marks) : false,
      crops.length > 0 && strip,
      element("div.entry", input, store, keypadSwitch(keys)),
      verdict,
      texts.length > 1 && alternatives,
      keys,
    ],
    keys: isRow(field)
      ? [
          ["Tab", t("nextDoubt")],
          ["↑ ↓", t("otherGuesses")],
          ["?", t("oneUnreadable")],
        ]
      : [],
    isTyped: true,
    start: () => put(opened),
    accept,
    onKey,
    revert() {
      if (input.value === opened) return false;
      put(opened);
      say("");
      return true;
    },
  };
}

/**
 * The symbols that are marked, and that Tab stops at: the unreadable, and then the least sure.
 * @param {Item} item
 */
function doubtful({ crops, reasons, draft, text, field }) {
  if (draft.length !== text.length) return [];
  const open = crops.filter((crop) => crop.answer === null && reasons.length);
  const byDoubt = open.toSorted((first, second) => first.confidence - second.confidence);
  const unsure = byDoubt.filter(
    (crop, at) => crop.confidence < field.threshold || (at === 0 && crop.confidence < CERTAIN),
  );
  return [...crops.filter((crop) => crop.answer === "?"), ...unsure];
}

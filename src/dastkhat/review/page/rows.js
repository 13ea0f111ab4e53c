// The editor for a row of digits or letters: a text box, with its least sure symbol selected.

import { get, picture } from "./api.js";
import { button, direction, element, paper, script } from "./dom.js";
import { characterOf, persian } from "./keys.js";
import { complain, say } from "./shell.js";

// If a row fails its check, its least sure symbol is the likeliest cause, unless it is this sure.
const CERTAIN = 0.999;

export async function rowEditor(item, image, answer) {
  const { field, crops } = item;
  const doubts = doubtful(item);
  const texts = [...new Set([item.draft, item.corrected_from, ...item.rivals].filter(Boolean))];
  const input = textBox(item);
  const verdict = element("p.verdict");
  const images = await Promise.all(crops.map((crop) => picture("crops", crop.id)));
  const captions = crops.map((crop) => script(crop.text, field));
  const tiles = crops.map((crop, at) =>
    button("div.tile", () => select(crop), images[at], captions[at]),
  );
  const strip = element("div.strip", tiles);
  const alternatives = element(
    "div.alternatives",
    texts.map((text) => button("button", () => put(text), script(text, field))),
  );
  strip.dir = alternatives.dir = direction(field);
  let selected = null;

  function select(crop) {
    selected = crop;
    input.focus();
    const start = crop ? crop.place : input.value.length;
    input.setSelectionRange(start, start + (crop?.text.length ?? 0));
    tiles.forEach((tile, at) => tile.classList.toggle("current", crops[at] === crop));
  }

  function put(text) {
    input.value = text;
    select(text === item.draft ? doubts[0] : null);
    preview();
  }

  async function preview() {
    const typed = input.value;
    texts.forEach((text, at) => alternatives.children[at].classList.toggle("current", text === typed));
    const found = await get(`items/${item.id}/preview`, { text: typed }).catch(complain);
    if (!found || typed !== input.value) return;
    const isLearned = found.characters.some(Boolean);
    crops.forEach((crop, at) => {
      const isSeparator = isLearned && !field.texts.includes(crop.text);
      captions[at].textContent = found.characters[at] ?? (isSeparator ? "" : "–");
    });
    strip.classList.toggle("unused", !isLearned);
    showVerdict(verdict, field, typed, found, crops.length > 0 && !isLearned);
  }

  function onKey(event) {
    const move = { ArrowUp: -1, ArrowDown: 1 }[event.key];
    const stop = doubts[doubts.indexOf(selected) + (event.shiftKey ? -1 : 1)];
    const character = characterOf(event, field);
    if (move && texts.length) put(texts.at((texts.indexOf(input.value) + move) % texts.length));
    else if (event.key === "Tab" && stop && input.value.length === item.text.length) select(stop);
    else if (event.key === "Escape") put(item.draft);
    else if (character) {
      input.focus();
      input.setRangeText(character, input.selectionStart, input.selectionEnd, "end");
      preview();
    } else return false;
    return true;
  }

  input.addEventListener("input", () => {
    const caret = input.selectionStart;
    input.value = persian(input.value);
    input.setSelectionRange(caret, caret);
    preview();
  });
  const kindOf = (crop) => (doubts.includes(crop) ? "doubt" : "unmarked");
  tiles.forEach((tile, at) => tile.classList.add(kindOf(crops[at])));
  const marks = doubts.map((crop) => ({ box: crop.box, kind: "doubt" }));
  alternatives.hidden = texts.length < 2;
  return {
    parts: [paper(image, item.size, marks, "24vh"), strip, input, verdict, alternatives],
    keys: [["Tab", "next doubt"], ["↑ ↓", "other guesses"]],
    start: () => put(item.draft),
    accept: (despiteCheck) => answer(input.value, despiteCheck),
    onKey,
    // Undo first takes back what was typed here.
    revert() {
      if (input.value === item.draft) return false;
      put(item.draft);
      say("");
      return true;
    },
  };
}

// The symbols that are marked, and that Tab stops at: the least sure first.
function doubtful({ crops, status, draft, text, field }) {
  if (status === "ok" || draft.length !== text.length) return [];
  const open = crops.filter((crop) => crop.is_waiting);
  const byDoubt = open.toSorted((first, second) => first.confidence - second.confidence);
  const isHint = (crop) => crop === byDoubt[0] && crop.confidence < CERTAIN;
  return byDoubt.filter((crop) => crop.confidence < field.threshold || isHint(crop));
}

function textBox({ field }) {
  const input = element("input.script");
  Object.assign(input, { dir: direction(field), lang: "fa", maxLength: 200, autocomplete: "off" });
  input.spellcheck = false;
  input.ariaLabel = "What is written";
  return input;
}

function showVerdict(verdict, field, typed, { refusal, objection }, teachesNothing) {
  const passes = typed && field.check && `✓ a valid ${field.check}`;
  const insist = [". If the paper says so: ", element("kbd", "Shift Enter")];
  const fails = refusal ? [`✗ ${refusal}`] : objection && [`✗ ${objection}`, ...insist];
  verdict.replaceChildren(
    fails ? element("span.fails", fails) : element("span.passes", passes),
    element("small", teachesNothing && "The crops may not match this text, so none is learned."),
  );
}

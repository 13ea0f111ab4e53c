// The editors in which one key is the whole answer: for a single glyph, and for a choice.

import { picture } from "./api.js";
import { button, direction, element, paper, percent, script } from "./dom.js";
import { Speller, digitOf, latinKey } from "./keys.js";
import { say } from "./shell.js";

// A guess that is less likely than this would only distract.
const WORTH_SHOWING = 0.01;

export function option(text, field, key, caption, onClick) {
  const name = key === "Enter" ? "button.option.first" : "button.option";
  return button(name, onClick, script(text, field), element("small", caption), element("kbd", key));
}

// Whether the key was one for the speller.
export function spell(speller, event, answer) {
  const spelled = speller.take(event);
  if (spelled?.text) answer(spelled.text);
  else if (spelled) say(spelled.hint, !spelled.isFine);
  return Boolean(spelled);
}

export async function glyphEditor(item, image, answer) {
  const { field, text: read, size } = item;
  const [crop] = item.crops;
  const others = crop.guesses.filter(([text, , chance]) => text !== read && chance >= WORTH_SHOWING);
  const guesses = element(
    "div.options",
    option(read, field, "Enter", "as read", () => answer(read)),
    others.map(([text, , chance]) =>
      option(text, field, latinKey(text), percent(chance), () => answer(text)),
    ),
  );
  guesses.dir = direction(field);
  const speller = new Speller(field);
  const isCutOut = crop.box[2] === size[0] && crop.box[3] === size[1];
  const shown = isCutOut
    ? paper(await picture("crops", crop.id), [1, 1], [], "34vh")
    : paper(image, size, [{ box: crop.box, kind: "plain" }], "34vh");
  return {
    parts: [shown, guesses],
    keys: [[direction(field) === "ltr" ? "0–9" : "letter", "correct"]],
    accept: () => answer(read),
    onKey: (event) => spell(speller, event, answer),
  };
}

export function choiceEditor(item, image, answer) {
  const { field } = item;
  let chosen = field.texts.indexOf(item.text);
  const options = element("div.options.words");
  const draw = () =>
    options.replaceChildren(
      ...field.texts.map((text, at) =>
        option(text, field, at === chosen ? "Enter" : `${at + 1}`, "", () => answer(text)),
      ),
    );
  draw();
  const marks = item.options.map((box, at) => ({ box, kind: "plain", caption: `${at + 1}` }));
  return {
    parts: [paper(image, item.size, marks, "40vh"), options],
    keys: [["1–9", "choose"], ["↑ ↓", "move"]],
    accept: () => answer(field.texts[chosen] ?? ""),
    onKey(event) {
      const move = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
      const named = field.texts[digitOf(event) - 1];
      if (move) {
        chosen = Math.max(0, Math.min(field.texts.length - 1, chosen + move));
        draw();
      } else if (named) answer(named);
      return Boolean(move || named);
    },
  };
}

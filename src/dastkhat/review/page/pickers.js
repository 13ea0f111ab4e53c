// The editors in which one key is the whole answer: for a single glyph, and for a choice.

import { picture } from "./api.js";
import { button, direction, element, paper, percent, script } from "./dom.js";
import { Speller, characterOf, latinKey, persian } from "./keys.js";
import { say } from "./shell.js";

// A guess that is less likely than this would only distract.
const WORTH_SHOWING = 0.01;

export function option(text, field, key, caption, onClick) {
  const name = key === "Enter" ? "button.option.first" : "button.option";
  const notes = [element("small", caption), key && element("kbd", key)];
  return button(name, onClick, script(text, field), ...notes);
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
  const others = crop.guesses.filter(
    ([text, , probability]) => text !== read && probability >= WORTH_SHOWING,
  );
  const guesses = element(
    "div.options",
    option(read, field, "Enter", "as read", () => answer(read)),
    others.map(([text, , probability]) =>
      option(text, field, latinKey(text), percent(probability), () => answer(text)),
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
  // Where the options are called 0 to 9, the key 1 must not choose the first.
  const isByName = field.texts.every((text) => text.length === 1);
  const keys = field.texts.map((text, at) => (isByName ? text : at < 9 ? `${at + 1}` : ""));
  const options = element("div.options.words");
  const draw = () =>
    options.replaceChildren(
      ...field.texts.map((text, at) =>
        option(text, field, at === chosen ? "Enter" : keys[at], "", () => answer(text)),
      ),
    );
  draw();
  const marks = item.options.map((box, at) => ({ box, kind: "plain", caption: keys[at] }));
  return {
    parts: [paper(image, item.size, marks, "40vh"), options],
    keys: [[isByName ? "name" : "1–9", "choose"], ["↑ ↓", "move"]],
    accept: () => answer(field.texts[chosen] ?? ""),
    onKey(event) {
      const move = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[event.key];
      const typed = persian(characterOf(event, field));
      const named = typed && field.texts[keys.findIndex((key) => persian(key) === typed)];
      if (move) {
        chosen = Math.max(0, Math.min(field.texts.length - 1, chosen + move));
        draw();
      } else if (named) answer(named);
      return Boolean(move || named);
    },
  };
}

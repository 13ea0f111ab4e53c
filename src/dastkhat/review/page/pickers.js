// The editors in which one key can be the whole answer: for a single glyph, and for a choice.

import { picture } from "./api.js";
import { button, element, fill, say } from "./dom.js";
import { characterOf, latinKey, persian, Speller } from "./keys.js";
import { percent } from "./language.js";
import { direction, keypad, paper, script } from "./parts.js";
import { draftOr, keepDraft } from "./typing.js";
import { t } from "./words.js";

// A guess that is less likely than this would only distract.
const WORTH_SHOWING = 0.01;

/**
 * @param {string} text
 * @param {Field} field
 * @param {string} key
 * @param {string} caption
 * @param {() => unknown} onClick
 */
export function option(text, field, key, caption, onClick) {
  const name = key === "Enter" ? "button.option.current" : "button.option";
  const notes = [caption && element("small", caption), key && element("kbd", key)];
  return Object.assign(button(name, onClick, script(text, field), notes), { tabIndex: -1 });
}

/**
 * Whether the key was one for the speller.
 * @param {Speller} speller
 * @param {KeyboardEvent} event
 * @param {(text: string) => unknown} answer
 */
export function spell(speller, event, answer) {
  const spelled = speller.take(event);
  if (spelled?.text) answer(spelled.text);
  else if (spelled) say(spelled.begun ? `${spelled.begun}…` : t("notOfField"), !spelled.begun);
  return Boolean(spelled);
}

/**
 * @param {Item} item
 * @param {HTMLImageElement | null} image
 * @param {Answering} answer
 * @returns {Promise<Editor>}
 */
export async function glyphEditor(item, image, answer) {
  const { field, text: read, size } = item;
  const [crop] = item.crops;
  const others = crop.guesses.filter(
    ([text, , probability]) => text !== read && probability >= WORTH_SHOWING,
  );
  const guesses = element(
    "div.options",
    option(read, field, "Enter", t("asRead"), () => answer(read)),
    others.map(([text, , probability]) =>
      option(text, field, latinKey(text), percent(probability), () => answer(text)),
    ),
  );
  guesses.dir = direction(field);
  const speller = new Speller(field);
  const isCutOut = crop.box[2] === size[0] && crop.box[3] === size[1];
  const shown =
    isCutOut || !image
      ? paper(await picture(`crops/${crop.id}`))
      : paper(image, [{ box: crop.box, kind: "plain" }]);
  return {
    parts: [shown, guesses, keypad(field, (text) => answer(text))],
    keys: [[direction(field) === "ltr" ? "0–9" : t("aLetter"), t("correct")]],
    accept: () => answer(read),
    onKey: (event) => spell(speller, event, answer),
  };
}

/**
 * The key of each option. Where they are called 0 to 9, the key 1 must not choose the first.
 * @param {Field} field
 */
export function optionKeys({ texts }) {
  const isByName = texts.every((text) => text.length === 1);
  return texts.map((text, at) => (isByName ? text : at < 9 ? `${at + 1}` : ""));
}

/**
 * @param {KeyboardEvent} event
 * @param {Field} field
 * @returns {string | undefined}
 */
export function optionOf(event, field) {
  const typed = persian(characterOf(event, field)).toLowerCase();
  const at = optionKeys(field).findIndex((key) => typed && persian(key).toLowerCase() === typed);
  return field.texts[at];
}

/**
 * The names in a choice's text.
 * @param {string} text
 * @param {Field} field
 */
export function chosenIn(text, field) {
  return field.multiple ? text.split(" ") : [text];
}

/**
 * The text of a choice of several, once one option is turned on or off.
 * @param {string} text
 * @param {string} name
 * @param {Field} field
 */
export function toggled(text, name, field) {
  const chosen = chosenIn(text, field);
  return field.texts.filter((own) => chosen.includes(own) !== (own === name)).join(" ");
}

/**
 * @param {Item} item
 * @param {HTMLImageElement | null} image
 * @param {Answering} answer
 * @returns {Promise<Editor>}
 */
export async function choiceEditor(item, image, answer) {
  const { field } = item;
  const keys = optionKeys(field);
  const options = element("div.options.words");
  let chosen = draftOr(item.id, item.text);

  /** @param {string} text */
  function draw(text) {
    chosen = text;
    const buttons = field.texts.map((name, at) => {
      const made = option(name, field, keys[at], "", () => pick(name));
      return Object.assign(made, { ariaPressed: String(chosenIn(chosen, field).includes(name)) });
    });
    const store = field.multiple && button("button.main", () => answer(chosen), t("store"));
    fill(options, buttons, store);
  }

  /** @param {string} name */
  function pick(name) {
    if (!field.multiple) return answer(name);
    draw(toggled(chosen, name, field));
    keepDraft(item.id, chosen, item.text);
  }

  draw(chosen);
  const marks = item.options.map((box, at) => ({ box, kind: "plain", caption: keys[at] }));
  return {
    parts: [image ? paper(image, marks) : false, options],
    keys: [[keys.length > 1 ? `${keys[0]}–${keys.findLast(Boolean)}` : keys[0], t("choose")]],
    accept: () => answer(chosen),
    onKey(event) {
      const move = !field.multiple && { ArrowUp: -1, ArrowDown: 1 }[event.key];
      const named = optionOf(event, field);
      const at = Math.max(0, field.texts.indexOf(chosen) + (move || 0));
      if (move) draw(field.texts[at] ?? chosen);
      else if (named) pick(named);
      return Boolean(move || named);
    },
  };
}

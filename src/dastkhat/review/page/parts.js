// The pieces that several views show.

import { button, element, inOrder, placed } from "./dom.js";
import { time } from "./language.js";
import { SEPARATORS } from "./keys.js";
import { t } from "./words.js";

const alphabetical = new Intl.Collator("fa").compare;

/** @param {Field} field */
export function direction(field) {
  if (!field.dataset) return "auto";
  return field.texts.every((text) => /^\p{Nd}+$/u.test(text)) ? "ltr" : "rtl";
}

/**
 * @param {string} text
 * @param {Field} field
 */
export function script(text, field) {
  const isSigned = field.type === "signature" && text;
  const made = element("bdi.script");
  return Object.assign(made, { textContent: isSigned ? t("signed") : text, dir: direction(field) });
}

/**
 * An empty text is blank, and null unreadable.
 * @param {string | null} text
 * @param {Field} field
 */
export function answerText(text, field) {
  return text ? script(text, field) : t(text === null ? "unreadable" : "blank");
}

/** @param {Answer} answer */
export function whoAndWhen({ user, at }) {
  return [element("bdi", user || t("someone")), " · ", element("bdi", time(at))];
}

/** @param {Field} field */
export function demoBadge(field) {
  return /-demo-\w+$/.test(field.model) && element("span.badge", t("demoModel"));
}

/** @param {string} source */
export function sourceName(source) {
  return element("span.source", inOrder(source));
}

/**
 * A picture that takes the room that it is given, with a frame round each of the `marks`.
 * @param {HTMLImageElement} image
 * @param {{box: Box, kind: string, caption?: string}[]} [marks]  in its pixels
 */
export function paper(image, marks = []) {
  const { naturalWidth: width, naturalHeight: height } = image;
  const frames = marks.map(({ box, kind, caption }) => {
    const shares = box.map((length, at) => length / (at % 2 ? height : width));
    return placed(element(`span.mark.${kind}`, caption && element("kbd", caption)), shares);
  });
  const sheet = element("div.paper", image, frames);
  sheet.style.setProperty("--aspect", `${width / height}`);
  return element("div.stage", sheet);
}

/**
 * A button for each character of a field, for those who work with the mouse.
 * @param {Field} field
 * @param {(text: string) => unknown} onPick
 * @param {string[][]} [others]  each a text and its caption
 */
export function keypad(field, onPick, others = []) {
  const separators = field.type === "digits" ? [...SEPARATORS.replace(/[٬،.]/g, "")] : [];
  const texts = [...[...new Set(field.texts)].sort(alphabetical), ...separators];
  const keys = [...texts.map((text) => [text, text]), ...others].map(([text, caption]) =>
    Object.assign(
      button("button.script", () => onPick(text), caption),
      { tabIndex: -1 },
    ),
  );
  return Object.assign(element("div.keypad", keys), {
    dir: direction(field) === "ltr" ? "ltr" : "rtl",
  });
}

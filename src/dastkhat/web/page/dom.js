// Building elements. Text only ever becomes a text node, so no file's name can be markup.

import { common, switchLanguage } from "./language.js";

/** @typedef {Node | string | false | null | undefined | 0} Child */
/** @typedef {Child | (Child | Child[])[]} Children */
/** @typedef {[number, number, number, number]} Box  left, top, width and height */

// Persian words, with the spaces between them.
const WORDS = /((?:(?=\p{L}|\p{M})\p{scx=Arabic}(?:[ \u200c]+(?=(?=\p{L})\p{sc=Arabic}))?)+)/u;

/**
 * element("p.note", "text", child): a tag with classes. Children that are not there are skipped.
 * @param {string} name
 * @param {Children[]} children
 */
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes.filter(Boolean));
  return fill(made, ...children);
}

/**
 * @template {Element} Parent
 * @param {Parent} parent
 * @param {Children[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(2).flatMap((child) => (child ? nodes(child) : [])));
  return parent;
}

/**
 * In a sentence, what stands between the marks U+2066 and U+2069 is a name, a number or a path.
 * @param {Node | string} child
 * @returns {(Node | string)[]}
 */
function nodes(child) {
  if (typeof child !== "string") return [child];
  return child.split(/\u2066(.*?)\u2069/su).map((part, at) => (at % 2 ? inOrder(part) : part));
}

/**
 * From the left, whatever scripts it mixes. Only its Persian words run from the right.
 * @param {string} text
 */
export function inOrder(text) {
  const made = document.createElement("bdi");
  made.className = "in-order";
  for (const [at, part] of text.split(WORDS).entries()) {
    const word = Object.assign(document.createElement("bdi"), { textContent: part });
    made.append(at % 2 ? word : part);
  }
  return made;
}

/**
 * A click leaves the keyboard's focus where it was.
 * @param {string} name
 * @param {(event: MouseEvent) => unknown} onClick
 * @param {Children[]} children
 */
export function button(name, onClick, ...children) {
  const made = element(name, ...children);
  made.addEventListener("mousedown", (event) => event.preventDefault());
  made.addEventListener("click", onClick);
  return made;
}

/**
 * @param {string} label
 * @param {Partial<HTMLInputElement>} [properties]
 */
export function input(label, properties = {}) {
  const made = document.createElement("input");
  Object.assign(made, properties, { ariaLabel: label, autocomplete: "off", spellcheck: false });
  return made;
}

/**
 * @param {string} label
 * @param {string[][]} options  each a value and its text
 * @param {string} value
 * @param {(value: string) => unknown} onChange
 */
export function menu(label, options, value, onChange) {
  const made = document.createElement("select");
  made.append(...options.map(([own, text]) => new Option(text, own)));
  Object.assign(made, { ariaLabel: label, value });
  made.addEventListener("change", () => onChange(made.value));
  return made;
}

/** @param {string} selector  of something that index.html has */
export function part(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/**
 * @param {string} title
 * @param {Children[]} lines
 */
export function notice(title, ...lines) {
  const paragraphs = lines.filter(Boolean).map((line) => element("p", line));
  return element("section.notice", element("h2", title), paragraphs);
}

/** @param {"ok" | "unsure" | "blank" | "error" | "aside" | "empty"} status */
export function statusBadge(status) {
  return element(`span.badge.${status}`, common(status));
}

export function languageSwitch() {
  return button("button.language", switchLanguage, common("otherLanguage"));
}

/**
 * @param {HTMLElement} node
 * @param {number[]} box  as shares of its parent
 */
export function placed(node, box) {
  const [left, top, width, height] = box.map((share) => `${100 * share}%`);
  Object.assign(node.style, { left, top, width, height });
  return node;
}

/**
 * @param {Children} text
 * @param {boolean} [isProblem]
 */
export function say(text, isProblem = false) {
  fill(part("#message"), text).classList.toggle("problem", isProblem);
}

// By character: a screenful of crops that were read alike. The odd ones are held back.

import { complain, get, picture, post } from "./api.js";
import { button, element, fill, inOrder, notice, say } from "./dom.js";
import { commandOf, SEPARATORS, Speller } from "./keys.js";
import { count } from "./language.js";
import { decide, isByKey, isInView, mayAnswer, pause, pauseEnter, step } from "./pace.js";
import { answerText, demoBadge, direction, keypad, paper, sourceName } from "./parts.js";
import { spell } from "./pickers.js";
import * as shell from "./shell.js";
import { keypadSwitch } from "./typing.js";
import { t } from "./words.js";

/** @typedef {{dataset: string, text: string, count?: number}} Group */
/** @typedef {{id: number, item: number, is_odd: boolean}} FoundCrop */
/**
 * @typedef {FoundCrop & {node: HTMLElement, caption: HTMLElement, answer?: string | null,
 *   state: "open" | "held" | "answered"}} Tile
 */
/**
 * @typedef {object} Screen
 * @property {Group} group
 * @property {Group[]} groups
 * @property {Field} field
 * @property {Tile[]} tiles
 * @property {number} columns
 * @property {number} cursor
 * @property {number} next  the id at which the screen after it starts
 * @property {HTMLElement} context
 * @property {Speller} speller
 */

// In pixels: a tile with its gap, as in style.css.
const TILE = { width: 78, height: 98 };
const MOST_ON_SCREEN = 500;
const { place } = shell;
const alphabetical = new Intl.Collator("fa").compare;
// A crop that the person held back must not come round again as one to accept.
const heldBack = new Set(JSON.parse(sessionStorage.heldBack ?? "[]"));
/** @type {Screen | null} */
let screen = null;

/** @param {Undone} [undone] */
export function open(undone) {
  const wanted = { dataset: `${place.dataset ?? ""}`, text: `${place.text ?? ""}` };
  return undone ? load(wanted, 0, undone) : load(wanted, Number(place.id ?? 0));
}

export function hasLease() {
  return screen !== null;
}

/**
 * A correction is taken back on its own screen, so that no new crop joins those that were checked.
 * @param {Undone} undone
 */
export function undoInPlace({ crops = [] }) {
  const at = screen?.tiles.findIndex(({ id }) => id === crops[0]) ?? -1;
  if (!screen || at < 0 || crops.length > 1) return false;
  setState(screen, screen.tiles[at], "held");
  move(screen, at);
  return true;
}

/**
 * @param {Group} first
 * @param {Group} second
 */
function order(first, second) {
  return alphabetical(`${first.dataset} ${first.text}`, `${second.dataset} ${second.text}`);
}

/**
 * The `wanted` group from the crop `start` on. With none there, the next group that has any.
 * @param {Group} wanted
 * @param {number} start
 * @param {Undone} [undone]
 */
function load(wanted, start, undone) {
  screen = null;
  return shell.orFailure(async () => {
    /** @type {{groups: Group[], counts: Counts}} */
    const { groups, counts } = await get("characters", { batch: place.batch });
    shell.showCounts(counts);
    if (undone && groups.every((group) => order(group, wanted)))
      groups.push({ ...wanted, count: 0 });
    groups.sort(order);
    const at = Math.max(
      0,
      groups.findIndex((group) => wanted.text && order(group, wanted) >= 0),
    );
    // It comes round to the first group again, for the crops before `start`.
    for (let turn = 0; groups.length && turn <= groups.length; turn++) {
      const group = groups[(at + turn) % groups.length];
      const isWanted = turn === 0 && order(group, wanted) === 0;
      screen = await showGroup(groups, group, isWanted ? start : 0, isWanted ? undone : undefined);
      if (screen) return move(screen, 0);
    }
    shell.show(notice(t("noCrops"), t("rowsMayWait")));
    shell.legend([]);
  });
}

/**
 * @param {Group[]} groups
 * @param {Group} group
 * @param {number} start
 * @param {Undone} [undone]
 * @returns {Promise<Screen | null>}
 */
async function showGroup(groups, group, start, undone) {
  const [grid, context, keys] = ["div.grid", "div.context", "div.picker"].map((n) => element(n));
  const chips = groups.map((other) => chip(other, other === group));
  const bottom = element("div.bottom", context, keypadSwitch(keys));
  shell.show(element("section.board.panel", element("div.groups", chips), grid, keys, bottom));
  chips[groups.indexOf(group)].scrollIntoView({ block: "nearest", inline: "center" });
  showKeys();
  // Only what can be seen may be accepted, so there are no more crops than fit.
  const columns = Math.max(1, Math.floor(grid.clientWidth / TILE.width));
  const rows = Math.max(1, Math.floor(grid.clientHeight / TILE.height));
  const room = Math.min(MOST_ON_SCREEN, columns * rows);
  const wish = { ...group, batch: place.batch, count: room, start, first: undone?.crops };
  /** @type {{crops: FoundCrop[], field: Field}} */
  const { crops, field } = await get("crops", wish);
  if (!crops.length) return null;
  shell.remember({ dataset: group.dataset, text: group.text, id: start });
  const isBack = (/** @type {FoundCrop} */ crop) => Boolean(undone?.crops?.includes(crop.id));
  crops.sort((first, second) => Number(isBack(second)) - Number(isBack(first)));
  const images = await Promise.all(crops.map((crop) => picture(`crops/${crop.id}`)));
  const tiles = crops.map((crop, at) => tileFor(crop, images[at], at));
  grid.style.gridTemplateColumns = `repeat(${columns}, ${TILE.width}px)`;
  fill(
    Object.assign(grid, { dir: direction(field) }),
    tiles.map((tile) => tile.node),
  );
  fill(keys, keypad(field, answer));
  const speller = new Speller(field, field.type === "digits" ? [...SEPARATORS] : []);
  const next = undone ? 0 : Math.max(...tiles.map((tile) => tile.id)) + 1;
  const made = { group, groups, field, tiles, columns, cursor: 0, next, context, speller };
  for (const tile of tiles) {
    // After an undo, only what had been accepted is open again. The rest was never checked.
    const isOpen = undone ? isBack(tile) && undone.typed === group.text : !tile.is_odd;
    setState(made, tile, isOpen && !heldBack.has(tile.id) ? "open" : "held");
  }
  return made;
}

function showKeys() {
  shell.legend([
    ["Enter", t("acceptRest"), acceptRest],
    ["← →", t("move")],
    [t("aCharacter"), t("correct")],
    ["Space", t("hold"), () => screen && toggle(screen.cursor)],
    ["=", t("blank"), () => answer("")],
    ["?", t("unreadable"), () => answer(null)],
    ["PgDn", t("nextCharacter"), () => turnTo(1)],
  ]);
}

/**
 * @param {Group} group
 * @param {boolean} isCurrent
 */
function chip(group, isCurrent) {
  const parts = [element("bdi.script", group.text), element("small", count(group.count ?? 0))];
  return button(isCurrent ? "button.current" : "button", () => step(() => load(group, 0)), parts);
}

/**
 * @param {FoundCrop} crop
 * @param {HTMLImageElement} image
 * @param {number} at
 * @returns {Tile}
 */
function tileFor(crop, image, at) {
  const caption = element("span.caption");
  // The first click on a held crop only marks it, to be corrected.
  const onClick = (/** @type {MouseEvent} */ { detail }) => {
    if (!screen || detail > 1) return;
    if (screen.cursor === at || screen.tiles[at].state === "open") toggle(at);
    else move(screen, at);
  };
  const node = button("div.tile", onClick, image, caption);
  node.dataset.id = `${crop.id}`;
  return { ...crop, node, caption, state: "held" };
}

/**
 * @param {Screen} own
 * @param {Tile} tile
 * @param {Tile["state"]} state
 */
function setState(own, tile, state) {
  tile.node.dataset.state = tile.state = state;
  const answered = state === "answered" && answerText(tile.answer ?? null, own.field);
  fill(tile.caption, state === "held" ? t("held") : answered);
}

/**
 * @param {Screen} own
 * @param {number} to
 */
function move(own, to) {
  own.cursor = Math.max(0, Math.min(own.tiles.length - 1, to));
  own.tiles.forEach((tile, at) => tile.node.classList.toggle("current", at === own.cursor));
  const tile = own.tiles[own.cursor];
  Promise.all([get(`items/${tile.item}`), picture(`items/${tile.item}`)])
    .then((/** @type {[Item, HTMLImageElement]} */ [item, image]) => {
      if (own.tiles[own.cursor] !== tile) return;
      const marks = item.crops
        .filter(({ id }) => id === tile.id)
        .map(({ box }) => ({ box, kind: "doubt" }));
      const name = item.field.name && element("b.field", inOrder(item.field.name));
      const about = element("p.line", name, sourceName(item.source), demoBadge(own.field));
      fill(own.context, paper(image, marks), about);
    })
    .catch(complain);
}

/** @param {number} at */
function toggle(at) {
  if (!screen) return;
  const tile = screen.tiles[at];
  if (tile.state !== "answered") setState(screen, tile, tile.state === "held" ? "open" : "held");
  heldBack[tile.state === "held" ? "add" : "delete"](tile.id);
  sessionStorage.heldBack = JSON.stringify([...heldBack]);
  move(screen, at);
}

/**
 * It does not wait for the server, as the next tile is already on the screen.
 * @param {string | null} text
 */
function answer(text) {
  const own = screen;
  if (!own || !mayAnswer()) return;
  const tile = own.tiles[own.cursor];
  if (tile.state === "answered") return say(t("alreadyAnswered"), true);
  if (!isInView(tile.node)) return say(t("notSeen"), true);
  tile.answer = text;
  setState(own, tile, "answered");
  say("");
  move(own, own.cursor + 1);
  if (isByKey()) pauseEnter();
  else pause();
  post("crops", { crops: [tile.id], text })
    .then(({ counts }) => shell.showCounts(counts))
    .catch((error) => {
      setState(own, tile, "held");
      complain(error);
    });
}

function acceptRest() {
  if (!screen) return;
  const { tiles, group, next } = screen;
  const seen = tiles.filter(({ node }) => isInView(node));
  if (!seen.length) return say(t("notSeen"), true);
  const crops = seen.filter(({ state }) => state === "open").map(({ id }) => id);
  const held = tiles.filter(({ state }) => state !== "answered").length - crops.length;
  const send = async () => (crops.length ? post("crops", { crops, text: group.text }) : {});
  const confirmation = ({ answered = 0 }) => [
    t("accepted", { count: answered, text: group.text }),
    held && t("stillHeld", { count: held }),
    crops.length > answered && t("elsewhere", { count: crops.length - answered }),
  ];
  return decide(send, confirmation, () => load(group, next));
}

/** @param {number} turn */
function turnTo(turn) {
  const group = screen?.groups.at(
    (screen.groups.indexOf(screen.group) + turn) % screen.groups.length,
  );
  if (group) step(() => load(group, 0));
}

/** @param {KeyboardEvent} event */
export function onKey(event) {
  if (!screen || event.altKey) return false;
  const { cursor, columns, speller, field } = screen;
  const right = direction(field) === "rtl" ? -1 : 1;
  const steps = { ArrowRight: right, ArrowLeft: -right, ArrowDown: columns, ArrowUp: -columns }[
    event.key
  ];
  const turn = { PageDown: 1, PageUp: -1 }[event.key];
  const command = commandOf(event);
  if (steps) move(screen, cursor + steps);
  else if (turn) turnTo(turn);
  else if (event.key === " ") toggle(cursor);
  else if (command === "blank") answer("");
  else if (command === "unreadable") answer(null);
  else if (spell(speller, event, answer)) return true;
  else if (command === "accept") acceptRest();
  else return false;
  return true;
}

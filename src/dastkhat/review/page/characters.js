// By character: a screenful of crops that were read alike. The odd ones are held back.

import { allSent, get, picture, post } from "./api.js";
import { button, demoBadge, direction, element, notice, paper, script } from "./dom.js";
import { Speller, commandOf } from "./keys.js";
import { spell } from "./pickers.js";
import * as shell from "./shell.js";

// In pixels: a tile with its gap, as in style.css.
const TILE = { width: 78, height: 98 };
const MOST_ON_SCREEN = 500;
const SEPARATORS = "/-,٬،.٫";
const { place } = shell;
const alphabetical = new Intl.Collator("fa").compare;
// A crop that the person held back must not come round again as one to accept.
const heldBack = new Set(JSON.parse(sessionStorage.heldBack ?? "[]"));
let screen = null;

// After an undo, `place.id` is the crop that it brought back.
export async function open() {
  const id = Number(place.id ?? 0);
  const isOnScreen = screen?.tiles.some((tile) => tile.id === id);
  await load(place, isOnScreen ? screen.start : id);
  if (isOnScreen && screen) move(screen.tiles.findIndex((tile) => tile.id === id));
}

function order(first, second) {
  return alphabetical(`${first.dataset} ${first.text}`, `${second.dataset} ${second.text}`);
}

// Only what can be seen may be accepted, so there are no more crops than fit.
function roomIn(grid) {
  const columns = Math.max(1, Math.floor(grid.clientWidth / TILE.width));
  const rows = Math.max(1, Math.floor(grid.clientHeight / TILE.height));
  return { columns, count: Math.min(MOST_ON_SCREEN, columns * rows) };
}

// The `wanted` group from the crop `start` on. With none there, the next group that has any.
async function load(wanted, start) {
  screen = null;
  const { groups, counts } = await get("characters", { batch: place.batch });
  shell.showCounts(counts);
  if (!groups.length) {
    shell.show(notice("No crop waits", "Rows and choices may still wait under One at a time."));
    return shell.legend([]);
  }
  groups.sort(order);
  let group = groups.find((other) => wanted.text && order(other, wanted) >= 0) ?? groups[0];
  if (order(group, wanted) !== 0) start = 0;
  const grid = element("div.grid");
  const bar = element("div.groups");
  const aside = element("div.context");
  const drawBar = () => bar.replaceChildren(...groups.map((other) => chip(other, other === group)));
  drawBar();
  shell.show(element("section.board", bar, grid, aside));
  showKeys();
  const { columns, count } = roomIn(grid);
  const crops = () => get("crops", { ...group, batch: place.batch, count, start });
  let found = await crops();
  if (!found.crops.length) {
    group = groups[(groups.indexOf(group) + 1) % groups.length];
    start = 0;
    found = await crops();
    drawBar();
  }
  shell.remember({ dataset: group.dataset, text: group.text, id: start });
  const images = await Promise.all(found.crops.map((crop) => picture("crops", crop.id)));
  const tiles = found.crops.map((crop, at) => tileFor(crop, images[at], at));
  if (!tiles.length) return load(group, 0);
  grid.style.gridTemplateColumns = `repeat(${columns}, ${TILE.width}px)`;
  grid.dir = direction(found.field);
  grid.append(...tiles.map((tile) => tile.node));
  const speller = new Speller(found.field, found.field.type === "digits" ? SEPARATORS : []);
  screen = { group, groups, start, tiles, columns, aside, speller, field: found.field, cursor: 0 };
  tiles.forEach(draw);
  move(0);
}

function showKeys() {
  shell.legend([
    ["Enter", "accept the rest", acceptRest],
    ["← →", "move"],
    ["character", "correct"],
    ["Space", "hold", () => toggle(screen.cursor)],
    ["=", "blank", () => answer("")],
    ["?", "unreadable", () => answer(null)],
    ["PgDn", "next character"],
  ]);
}

function chip(group, isCurrent) {
  const name = isCurrent ? "button.current" : "button";
  const parts = [element("bdi.script", group.text), element("small", group.count)];
  return button(name, () => shell.ifIdle(() => load(group, 0)), parts);
}

function tileFor(crop, image, at) {
  const caption = element("span.caption");
  const node = button("div.tile", () => toggle(at), image, caption);
  node.dataset.id = crop.id;
  return { ...crop, node, caption, state: crop.is_odd || heldBack.has(crop.id) ? "held" : "open" };
}

// A tile's state is open, held or answered.
function draw(tile) {
  tile.node.dataset.state = tile.state;
  const words = tile.answer === null ? "unreadable" : "blank";
  const answered = tile.answer ? script(tile.answer, screen.field) : words;
  tile.caption.replaceChildren({ open: "", held: "held", answered }[tile.state]);
}

function move(to) {
  const { tiles, aside, field } = screen;
  screen.cursor = Math.max(0, Math.min(tiles.length - 1, to));
  tiles.forEach((tile, at) => tile.node.classList.toggle("current", at === screen.cursor));
  const tile = tiles[screen.cursor];
  Promise.all([get(`items/${tile.item}`), picture("items", tile.item)])
    .then(([item, image]) => {
      if (screen?.tiles[screen.cursor] !== tile) return;
      const { box } = item.crops.find((crop) => crop.id === tile.id);
      const about = [element("bdi.field", item.field.name), element("bdi.source", item.source)];
      const marked = paper(image, item.size, [{ box, kind: "doubt" }], "76px");
      aside.replaceChildren(marked, element("p", about, demoBadge(field)));
    })
    .catch(shell.complain);
}

function toggle(at) {
  if (!screen) return;
  const tile = screen.tiles[at];
  if (tile.state !== "answered") tile.state = tile.state === "held" ? "open" : "held";
  heldBack[tile.state === "held" ? "add" : "delete"](tile.id);
  sessionStorage.heldBack = JSON.stringify([...heldBack]);
  draw(tile);
  move(at);
}

// It does not wait for the server, as the next tile is already on the screen.
function answer(text) {
  if (!screen) return;
  const own = screen;
  const tile = own.tiles[own.cursor];
  if (tile.state === "answered") return shell.say("That is answered. Ctrl Z undoes it.", true);
  Object.assign(tile, { state: "answered", answer: text });
  draw(tile);
  shell.say("");
  move(own.cursor + 1);
  post("crops", { crops: [tile.id], text })
    .then(({ counts }) => shell.showCounts(counts))
    .catch((error) => {
      tile.state = "held";
      if (screen === own) draw(tile);
      shell.complain(error);
    });
}

function acceptRest() {
  if (!screen) return;
  const { tiles, group, field } = screen;
  const crops = tiles.filter((tile) => tile.state === "open").map((tile) => tile.id);
  const held = tiles.filter((tile) => tile.state === "held").length;
  const left = held ? `. Held, and still waiting: ${held}.` : ".";
  const send = () => (crops.length ? post("crops", { crops, text: group.text }) : allSent());
  const onward = () => load(group, Math.max(...tiles.map((tile) => tile.id)) + 1);
  const confirmation = (reply) => {
    const accepted = crops.length && reply.answered;
    const elsewhere = crops.length - accepted;
    const overtaken = elsewhere ? ` Answered in another tab: ${elsewhere}.` : "";
    return [`Accepted ${accepted} as `, script(group.text, field), left + overtaken];
  };
  return shell.decide(send, confirmation, onward);
}

export function onKey(event) {
  if (!screen) return false;
  const { cursor, columns, groups, group, speller, field } = screen;
  const right = direction(field) === "rtl" ? -1 : 1;
  const steps = { ArrowRight: right, ArrowLeft: -right, ArrowDown: columns, ArrowUp: -columns };
  const turn = { PageDown: 1, PageUp: -1 }[event.key];
  const turned = turn && groups.at((groups.indexOf(group) + turn) % groups.length);
  const command = commandOf(event);
  if (steps[event.key]) move(cursor + steps[event.key]);
  else if (turned) shell.ifIdle(() => load(turned, 0));
  else if (event.key === " ") toggle(cursor);
  else if (command === "blank") answer("");
  else if (command === "unreadable") answer(null);
  else if (spell(speller, event, answer)) return true;
  else if (command === "accept") acceptRest();
  else return false;
  return true;
}

// Tiles that no longer fit must not be accepted unseen, so they are held.
window.addEventListener("resize", () => {
  if (place.view !== "characters" || !screen) return;
  const room = screen.tiles[0].node.parentElement.getBoundingClientRect();
  for (const tile of screen.tiles.filter(({ state }) => state === "open")) {
    const { left, right, bottom } = tile.node.getBoundingClientRect();
    if (left < room.left || right > room.right || bottom > room.bottom) tile.state = "held";
    draw(tile);
  }
});

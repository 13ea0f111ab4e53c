// Nothing can be answered before it could have been seen.

import { complain, Refusal } from "./api.js";
import { part, say } from "./dom.js";
import { t } from "./words.js";

// Milliseconds. A double click or a double Enter comes within the first. People who end every
// number with Enter press it within the second.
const TO_SEE = 500;
const ENTER_AFTER_CHARACTER = 1000;

const main = part("main");
let isWorking = false;
let readyAt = 0;
let enterReadyAt = 0;
let timer = 0;
// When a key or a button went down, which on a slow machine is long before the page hears of it.
let pressed = { at: 0, key: "" };

addEventListener("keydown", ({ timeStamp, key }) => (pressed = { at: timeStamp, key }), true);
addEventListener("pointerdown", ({ timeStamp }) => (pressed = { at: timeStamp, key: "" }), true);

export function isBusy() {
  return isWorking;
}

export function isByKey() {
  return pressed.key !== "";
}

// Whether the key or click that is being handled may store something.
export function mayAnswer() {
  const ready = pressed.key === "Enter" ? Math.max(readyAt, enterReadyAt) : readyAt;
  if (!isWorking && pressed.at >= ready) return true;
  if (!isWorking) say(t("tooSoon"));
  return false;
}

// For when what a key would answer has just changed.
export function pause() {
  readyAt = performance.now() + TO_SEE;
  showState();
}

// For when a character was a whole answer.
export function pauseEnter() {
  if (pressed.key.length === 1) enterReadyAt = pressed.at + ENTER_AFTER_CHARACTER;
  showState();
}

function showState() {
  const left = Math.max(readyAt, enterReadyAt) - performance.now();
  main.ariaBusy = String(isWorking || left > 0);
  clearTimeout(timer);
  if (left > 0) timer = setTimeout(showState, left);
}

/**
 * Change the screen, unless it is being changed.
 * @param {() => Promise<unknown>} work
 */
export async function step(work) {
  if (isWorking) return;
  isWorking = true;
  showState();
  try {
    await work();
  } catch (error) {
    complain(error);
  } finally {
    isWorking = false;
    pause();
  }
}

/**
 * Send a decision, and go `onward` unless it was turned down.
 * @template Reply
 * @param {() => Promise<Reply>} send
 * @param {(reply: Reply) => import("./dom.js").Children} confirmation
 * @param {() => Promise<unknown>} onward
 */
export function decide(send, confirmation, onward) {
  if (!mayAnswer()) return;
  pauseEnter();
  return step(async () => {
    try {
      say(confirmation(await send()));
    } catch (error) {
      if (!(error instanceof Refusal && error.isOvertaken)) throw error;
      complain(error);
    }
    await onward();
  });
}

/**
 * Whether all of it is on the screen, and not scrolled or cut away.
 * @param {Element} node
 */
export function isInView(node) {
  const box = node.getBoundingClientRect();
  // Layout rounds to parts of a pixel.
  const slack = 2;
  /** @param {DOMRect} room */
  const isWithin = (room) =>
    box.left > room.left - slack &&
    box.right < room.right + slack &&
    box.top > room.top - slack &&
    box.bottom < room.bottom + slack;
  for (let outer = node.parentElement; outer; outer = outer.parentElement) {
    const cuts = getComputedStyle(outer).overflow !== "visible";
    if (cuts && !isWithin(outer.getBoundingClientRect())) return false;
  }
  return node.isConnected && box.height > 0 && isWithin(new DOMRect(0, 0, innerWidth, innerHeight));
}

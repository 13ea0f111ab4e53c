// What surrounds the views: the counts, the keys' legend, messages, and where the page is.

import { Refusal } from "./api.js";
import { button, element } from "./dom.js";

const main = document.querySelector("main");
const message = document.querySelector("#message");
export const batchMenu = document.querySelector("#batch");

// It is kept in the address, so a reload comes back to it.
export const place = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export function remember(changes) {
  Object.assign(place, changes);
  const given = Object.entries(place).filter(([, value]) => value != null);
  // Safari refuses to do this more than a few times a second, and the next time will serve.
  try {
    history.replaceState(null, "", `#${new URLSearchParams(given)}`);
  } catch {}
}

export function say(text, isProblem = false) {
  message.replaceChildren(...[text].flat());
  message.classList.toggle("problem", isProblem);
}

export function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  say(error.message, true);
}

export function isBusy() {
  return main.ariaBusy === "true";
}

// Keys are ignored until the step ends, so that none can answer what is not yet on the screen.
export async function step(work) {
  main.ariaBusy = "true";
  try {
    await work();
  } catch (error) {
    complain(error);
  } finally {
    main.ariaBusy = "false";
  }
}

export function ifIdle(work) {
  if (!isBusy()) return step(work);
}

// Send a decision, and go `onward` unless it failed. `confirmation` may be a function of the reply.
export function decide(send, confirmation, onward) {
  return ifIdle(async () => {
    try {
      const reply = await send();
      say(typeof confirmation === "function" ? confirmation(reply) : confirmation);
    } catch (error) {
      if (!error.isOvertaken) throw error;
      complain(error);
    }
    await onward();
  });
}

export function show(...children) {
  main.replaceChildren(...children);
}

let undo;

export function onUndo(action) {
  undo = action;
}

// Each entry is a key, what it does, and perhaps the same for a click.
export function legend(entries) {
  const keys = [...entries, ["Ctrl Z", "undo", undo]].map(([key, meaning, action]) => {
    const parts = [element("kbd", key), meaning];
    return action ? button("button", () => action(), parts) : element("span", parts);
  });
  document.querySelector("footer").replaceChildren(...keys);
}

export function showCounts({ batches, suspects }) {
  const number = (count) => count.toLocaleString("en");
  const chosen = batches.filter(({ id }) => !place.batch || `${id}` === place.batch);
  const waiting = chosen.reduce((sum, batch) => sum + batch.waiting, 0);
  document.querySelector("#waiting").textContent = number(waiting);
  document.querySelector("#suspects").textContent = suspects ? number(suspects) : "";
  const options = batches.map(({ id, paths, waiting }) => {
    const name = paths.split(/[\\/]/).at(-1);
    return new Option(`Batch ${id} (${number(waiting)}): ${name}`, id);
  });
  if (place.batch && !chosen.length) options.push(new Option(`${place.batch}: done`, place.batch));
  batchMenu.replaceChildren(new Option("All batches", ""), ...options);
  batchMenu.value = place.batch ?? "";
}

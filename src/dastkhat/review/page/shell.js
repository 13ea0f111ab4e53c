// What surrounds the views: where the page is, the counts, and the keys' legend.

import { Refusal } from "./api.js";
import { button, element, fill, notice, part } from "./dom.js";
import { count, serial } from "./language.js";
import { step } from "./pace.js";
import { settings } from "./settings.js";
import { t } from "./words.js";

const main = part("main");
const PLACE = `place ${settings.user}`;
export const filterMenu = document.createElement("select");
export const tabCounts = { items: element("b"), disputes: element("b"), suspects: element("b") };

// A reload comes back to it by the address, and signing in again by the tab's storage.
/** @type {Place} */
export const place = Object.fromEntries(
  new URLSearchParams(location.hash.slice(1) || (sessionStorage[PLACE] ?? "")),
);

// main.js fills these in, as it alone knows all the views.
export const commands = {
  /** @type {(where: Place) => Promise<unknown>} */
  open: async () => {},
  /** @type {() => unknown} */
  undo: () => {},
};

/** @param {Place} changes */
export function remember(changes) {
  Object.assign(place, changes);
  const given = Object.entries(place).filter(([, value]) => value != null);
  sessionStorage[PLACE] = new URLSearchParams(given.map((pair) => pair.map(String)));
  try {
    history.replaceState(null, "", `#${sessionStorage[PLACE]}`);
  } catch {
    // Safari refuses to do this more than a few times a second, and the next time will serve.
  }
}

/** @param {Place} where */
export function go(where) {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
  return step(() => commands.open(where));
}

/** @param {import("./dom.js").Children[]} children */
export function show(...children) {
  fill(main, ...children);
}

/**
 * If the next screen fails to come, the old one goes too: its buttons must answer nothing.
 * @param {() => Promise<unknown>} load
 * @param {() => Promise<unknown>} [skip]
 */
export async function orFailure(load, skip) {
  try {
    await load();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const again = button("button.main", () => step(() => orFailure(load, skip)), t("tryAgain"));
    const onward = skip && button("button", () => step(skip), t("skip"));
    show(notice(t("couldNotShow"), error.message, [again, " ", onward]));
    legend([]);
  }
}

/** @param {LegendEntry[]} entries */
export function legend(entries) {
  /** @type {LegendEntry[]} */
  const all = [...entries, ["Ctrl Z", t("undo"), () => commands.undo()]];
  const keys = all.map(([key, meaning, action]) => {
    const parts = [element("kbd", key), meaning];
    return action ? button("button", () => action(), parts) : element("span", parts);
  });
  fill(part("footer"), keys);
}

/**
 * @param {Counts} counts
 * @param {{id: number, paths: string}[]} [listed]  batches to offer, even if nothing waits in them
 */
export function showCounts(counts, listed = []) {
  const suspects = Object.values(counts.suspects).reduce((sum, own) => sum + own, 0);
  tabCounts.items.textContent = count(
    waitingHere(counts) + (place.batch ? 0 : counts.second_checks),
  );
  tabCounts.disputes.textContent = counts.disputes ? count(counts.disputes) : "";
  tabCounts.suspects.textContent = suspects ? count(suspects) : "";
  const isOfLabels = place.view === "suspects";
  filterMenu.replaceChildren(...(isOfLabels ? alphabets(counts) : batches(counts, listed)));
  filterMenu.value = `${(isOfLabels ? place.alphabet : place.batch) ?? ""}`;
  filterMenu.ariaLabel = t(isOfLabels ? "alphabet" : "batch");
  filterMenu.hidden = place.view === "team";
}

/** @param {Counts} counts */
export function waitingHere({ batches, waiting }) {
  if (!place.batch) return waiting;
  return batches.find(({ id }) => id === Number(place.batch))?.waiting ?? 0;
}

/**
 * @param {Counts} counts
 * @param {{id: number, paths: string}[]} listed
 */
function batches(counts, listed) {
  const chosen = place.batch ? [{ id: Number(place.batch), paths: "" }] : [];
  const known = new Map(
    [...chosen, ...listed, ...counts.batches].map((own) => [
      own.id,
      { waiting: 0, is_complete: 1, ...own },
    ]),
  );
  const options = [...known.values()]
    .sort((first, second) => second.id - first.id)
    .map(({ id, paths, waiting, is_complete }) => {
      const state = is_complete ? count(waiting) : `${count(waiting)}, ${t("notAllRead")}`;
      const name = `\u2068${paths.replace(/^.*[\\/]/, "").replace(/ and (\S+) more$/, " +$1")}\u2069`;
      return new Option(`${t("batchNumber", { number: serial(id) })} (${state}) ${name}`, `${id}`);
    });
  return [new Option(t("allBatches"), ""), ...options];
}

/** @param {Counts} counts */
function alphabets({ suspects }) {
  const known = { ...(place.alphabet && { [place.alphabet]: 0 }), ...suspects };
  const options = Object.entries(known).map(
    ([name, waiting]) => new Option(`${datasetName(name)} (${count(waiting)})`, name),
  );
  return [new Option(t("allAlphabets"), ""), ...options];
}

/** @param {string} name */
export function datasetName(name) {
  return name === "digits" || name === "letters" ? t(name) : name;
}

// For a supervisor: each person's pace, and how often others disagree.

import { get, post } from "./api.js";
import { element, menu } from "./dom.js";
import { count, percent, time } from "./language.js";
import { go, legend, orFailure, place, show, showCounts } from "./shell.js";
import { t } from "./words.js";

/**
 * @typedef {{user: string, answers: number, per_hour: number | null, checked: number,
 *   disagreed: number, overruled: number, last: string}} Person
 */

const PERIODS = [1, 7, 30, 365];
const HEADINGS = /** @type {const} */ ([
  "person",
  "answers",
  "perHour",
  "checkedTwice",
  "disagreed",
  "overruled",
  "lastAnswer",
]);

export function open() {
  return orFailure(async () => {
    const days = `${place.days ?? PERIODS[1]}`;
    await post("release");
    /** @type {{people: Person[], counts: Counts}} */
    const { people, counts } = await get("team", { days });
    showCounts(counts);
    const periods = PERIODS.map((own) => [
      `${own}`,
      own === 1 ? t("lastDay") : t("lastDays", { count: own }),
    ]);
    const period = menu(t("period"), periods, days, (value) => go({ days: value }));
    const headings = element(
      "tr",
      HEADINGS.map((key) => element("th", t(key))),
    );
    const table = element(
      "table.list",
      element("thead", headings),
      element("tbody", people.map(row)),
    );
    const about = element("p.faint", t(people.length ? "aboutTeam" : "noAnswers"));
    show(
      element(
        "section.listing.panel",
        element("div.line", period, about),
        element("div.rows", table),
      ),
    );
    legend([]);
  });
}

/** @param {Person} person */
function row({ user, answers, per_hour, checked, disagreed, overruled, last }) {
  const share = (/** @type {number} */ part) =>
    checked ? `${count(part)} (${percent(part / checked)})` : "–";
  const cells = [
    element("bdi", user || t("someone")),
    count(answers),
    per_hour === null ? "–" : count(per_hour),
    count(checked),
    share(disagreed),
    share(overruled),
    time(last),
  ];
  return element(
    "tr",
    cells.map((cell) => element("td", cell)),
  );
}

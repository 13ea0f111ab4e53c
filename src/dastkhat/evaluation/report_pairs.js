// Puts into words the paired test of the two rows that are chosen.
const LEVEL = 0.05;

/** @typedef {[string, string, number, number, number, number, number, string]} Pair */

/**
 * With as many decimals as it takes not to look like zero.
 * @param {number} share
 */
function points(share) {
  const decimals = [2, 3, 4].find((count) => Number((100 * share).toFixed(count))) ?? 2;
  return (100 * share).toFixed(decimals);
}

/**
 * @param {Pair} pair
 * @param {Map<string, string>} names
 */
function describe([first, second, onlyFirst, onlySecond, lead, low, high, p], names) {
  const [one, other] = [names.get(first), names.get(second)];
  if (onlyFirst + onlySecond === 0) return `${one} and ${other} are right on the same images.`;
  const isTie = onlyFirst === onlySecond;
  const standing = isTie
    ? `${one} ties with ${other}`
    : `${one} leads ${other} by ${points(lead)} points`;
  const chance = Number(p) < 0.0001 ? "p < 0.0001" : `p = ${p}`;
  const isClear = Number(p) < LEVEL;
  const plainly = isClear ? "is a clear difference" : "could be chance";
  const borderline = "is borderline: this exact test and the approximate interval disagree";
  return (
    `${standing} (95% interval ${points(low)} to ${points(high)}). It alone is right on ` +
    `${onlyFirst} images, and the other alone on ${onlySecond}: ${chance}, which ` +
    `${isClear === low > 0 ? plainly : borderline}.`
  );
}

for (const form of document.querySelectorAll("form.compare")) {
  /** @type {Pair[]} */
  const pairs = JSON.parse(form.querySelector("script")?.textContent ?? "[]");
  const show = () => {
    const options = [...form.querySelectorAll("select")].map((menu) => menu.selectedOptions[0]);
    const names = new Map(options.map((option) => [option.value, option.text]));
    const pair = pairs.find(([one, other]) => names.has(one) && names.has(other));
    form
      .querySelector("p")
      ?.replaceChildren(pair ? describe(pair, names) : "Choose two different rows.");
  };
  form.addEventListener("change", show);
  show();
}

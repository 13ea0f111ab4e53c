// Puts into words the paired test of the two rows that are chosen.
const LEVEL = 0.05;

function describe(pairs, options) {
  const names = new Map(options.map((option) => [option.value, option.text]));
  if (names.size < 2) return "Choose two different rows.";
  const [first, second, onlyFirst, onlySecond, lead, low, high, p] = pairs.find(
    ([one, other]) => names.has(one) && names.has(other),
  );
  const points = (share) => (100 * share).toFixed(2);
  const chance = Number(p) < 0.0001 ? "p < 0.0001" : `p = ${p}`;
  return (
    `${names.get(first)} leads ${names.get(second)} by ${points(lead)} points ` +
    `(95% interval ${points(low)} to ${points(high)}). It alone is right on ${onlyFirst} images, ` +
    `and the other alone on ${onlySecond}: ${chance}, which ` +
    (Number(p) < LEVEL ? "is a clear difference." : "could be chance.")
  );
}

for (const form of document.querySelectorAll("form.compare")) {
  const pairs = JSON.parse(form.querySelector("script").textContent);
  const show = () => {
    const options = [...form.querySelectorAll("select")].map((menu) => menu.selectedOptions[0]);
    form.querySelector("p").textContent = describe(pairs, options);
  };
  form.addEventListener("change", show);
  show();
}

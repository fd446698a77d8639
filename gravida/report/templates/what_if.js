// The panel's form: reading its fields, and showing the answer as they change. See docs/what-if.md.

const { amounts, choosing, files, plotting, words } = globalThis;
const { data } = choosing;

const AMOUNT_FIELDS = ["budget", "threshold_per_daly", ...data.prices];
const MOST_LINES = 400; // of the price file that are shown

const part = (name) => document.getElementById(`what-if-${name}`);
const form = document.querySelector("#what-if form");
const fields = form.elements;
// While its box is ticked, a field gives no amount, and only shows what holds in place of one.
const boxOf = (name) => fields[`${name}_unset`];

/** What the reader can pick: all locations, a country's provinces, or one location. */
function picks() {
  const all = data.locations;
  const parents = [...new Set(all.map((location) => location.parent).filter(Boolean))];
  const provinces = parents.map((parent) => [`The provinces of ${parent}`, all.filter((each) => each.parent === parent)]);
  return [
    ["All locations", all],
    ...provinces.filter(([, some]) => some.length < all.length),
    ...[...all].sort((a, b) => a.name.localeCompare(b.name)).map((location) => [location.name, [location]]),
  ];
}
const PICKS = picks();
const picked = () => PICKS[fields.location?.selectedIndex ?? 0][1];

function showWhatHolds(name) {
  const values = (name === "threshold_per_daly" ? data.locations : picked()).map((each) => each.central[name]);
  const known = values.filter((value) => value !== undefined).map((value) => Number(value.toPrecision(6)));
  const [least, most] = [Math.min(...known), Math.max(...known)];
  fields[name].value = least === most ? amounts.exact(least, true) : "";
  fields[name].placeholder = least < most ? `${amounts.number(least)} to ${amounts.number(most)}, by location` : "none";
}

function restore() {
  const { budget, threshold, delivery, evidence, location } = data.start;
  const given = { budget, threshold_per_daly: threshold };
  for (const name of AMOUNT_FIELDS) {
    const amount = given[name] ?? null;
    boxOf(name).checked = amount === null;
    if (amount !== null) fields[name].value = amounts.exact(amount, true);
  }
  fields.delivery.value = delivery;
  fields.evidence.value = evidence;
  const isThePage = ([, some]) => some.length === 1 && some[0].name === location;
  if (fields.location) fields.location.selectedIndex = Math.max(PICKS.findLastIndex(isThePage), 0);
}

/** Gives the reader's values, or null after putting a message beside each field that has none. */
function read() {
  const asked = { delivery: fields.delivery.value, evidence: fields.evidence.value, picked: new Set(picked()) };
  for (const name of AMOUNT_FIELDS) {
    const isUnset = boxOf(name).checked;
    if (isUnset) showWhatHolds(name);
    else fields[name].placeholder = "";
    const { amount, problem } = isUnset ? { amount: null } : amounts.read(fields[name].value, data.most[name]);
    asked[name] = amount;
    fields[name].setAttribute("aria-invalid", Boolean(problem));
    part(`${name}-message`).textContent = problem ?? "";
  }
  return AMOUNT_FIELDS.every((name) => asked[name] !== undefined) ? asked : null;
}

function isTheRuns(asked) {
  const { budget, threshold, delivery, evidence } = data.start;
  const settings = Object.entries({ budget, threshold_per_daly: threshold, delivery, evidence });
  return settings.every(([name, value]) => asked[name] === value) && data.prices.every((name) => asked[name] === null);
}

function showHowToRepeat(asked) {
  const file = files.priceFile(asked);
  const lines = file.split("\n");
  const more = lines.length - 1 - MOST_LINES;
  part("command").textContent = files.command(asked, Boolean(file));
  part("prices").hidden = !file;
  part("prices").querySelector("pre").textContent =
    more > 0 ? `${lines.slice(0, MOST_LINES).join("\n")}\nSave the file for its other ${more.toLocaleString("en-US")} lines.` : file;
}

function answer() {
  part("answer").hidden = true; // so that nothing stale is left, whatever happens next
  part("summary").textContent = "There is no answer until every marked field has an amount.";
  const asked = read();
  part("changed").hidden = asked !== null && isTheRuns(asked);
  if (asked === null) return;
  const decision = choosing.decide(asked);
  part("summary").textContent = words.summary(decision);
  if (!words.inFocus(decision).length) return;
  part("best").replaceChildren(...words.bestBuys(decision));
  part("notes").replaceChildren(...words.notes(decision));
  part("plot").replaceChildren(plotting.plot(decision.steps, asked.budget));
  part("plan").replaceChildren(words.plan(decision));
  part("basis").textContent = words.basis(decision);
  showHowToRepeat(asked);
  part("answer").hidden = false;
}

form.addEventListener("input", ({ target }) => {
  if (AMOUNT_FIELDS.includes(target.name)) boxOf(target.name).checked = false;
  answer();
});
form.addEventListener("submit", (event) => event.preventDefault());
part("restore").addEventListener("click", () => {
  restore();
  answer();
});
part("save-plan").addEventListener("click", () => files.save("plan.csv", files.planFile(choosing.decide(read()).places)));
part("save-prices").addEventListener("click", () => files.save("prices.csv", files.priceFile(read())));

fields.location?.append(...PICKS.map(([label]) => new Option(label)));
restore();
answer();
document.getElementById("what-if").hidden = false;

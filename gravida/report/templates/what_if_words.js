// A decision in sentences and tables. Names go into the page only as text, never as markup.

const { number, dollars, percent } = globalThis.amounts;
const { data, READINGS, AMOUNTS, total, estimate } = globalThis.choosing;

const WHOSE = data.whose;
const HEADINGS = {
  cost: "Extra cost",
  dalys_averted: "DALYs averted",
  maternal_deaths_averted: "Maternal deaths averted",
  newborn_deaths_averted: "Newborn deaths averted",
  stillbirths_averted: "Stillbirths averted",
};
const COLUMNS = ["cost", ...data.effects];
const [BEP, LOW_BMI] = [3, 1];
const MOST_ROWS = 25;
const MOST_UNSCROLLED = 8;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const paragraphs = (sentences) => sentences.filter(Boolean).map((words) => element("p", {}, words));
const between = (items) => (items.some((item) => item.includes(", ")) ? "; " : ", ");
const inWords = (items) => [items.slice(0, -1).join(between(items)), items.at(-1)].filter(Boolean).join(" and ");
const locations = (count) => `${count.toLocaleString("en-US")} location${count === 1 ? "" : "s"}`;
const amountOf = (part, name) => part.amounts[AMOUNTS.indexOf(name)];
const totalOf = (places) => total(places.flatMap((place) => place.groups));
const scenario = ({ asked }, position) => data.scenarios[asked.delivery][position];

/** Names a few places, and counts more. Provinces of one country name it once. */
function named(places) {
  if (places.length > data.mostNamed) return locations(places.length);
  const names = places.map((place) => place.location.name);
  const { parent } = places[0].location;
  if (!parent || names.length === 1 || places.some((place) => place.location.parent !== parent)) return inWords(names);
  return `${inWords(names.map((name) => name.slice(0, -`, ${parent}`.length)))} (${parent})`;
}

/** Gives the mean as `shown` writes it, and the interval in brackets if it has one. */
function estimated(amount, shown = number) {
  const [mean, ...ends] = estimate(amount);
  const [lower, upper] = ends.map(number);
  return [shown(mean), lower === upper ? "" : `(${lower} to ${upper})`];
}

/** The places that the answer is about: those that the reader picked. */
const inFocus = (decision) => decision.places.filter((place) => place.isPicked);

function effect(part, reading) {
  const dalys = amountOf(part, `dalys_averted_${reading}`);
  const isHarm = dalys[0] < 0;
  const [mean, interval] = estimated(isHarm ? dalys.map((each) => -each) : dalys);
  return `${isHarm ? "adds" : "averts"} ${mean} DALYs ${interval} on ${WHOSE[reading]} reading`.replace("  ", " ");
}

/** Says where these steps leave women on each product: "MMS in Chad and Kenya, and BEP in Kenya". */
function whatAndWhere(bought) {
  const furthest = new Map(bought.filter((step) => step.bought === 1).map((step) => [step.options, step.end]));
  const last = bought.filter((step) => step.end >= (furthest.get(step.options) ?? 0));
  const byPlaces = new Map();
  data.products.forEach(([, label], product) => {
    const places = [...new Set(last.filter((step) => step.today + step.end === product).map((step) => step.place))];
    if (!places.length) return;
    places.sort((a, b) => (a.location.name < b.location.name ? -1 : 1));
    const key = JSON.stringify(places.map((place) => place.location.name));
    byPlaces.set(key, { places, labels: [...(byPlaces.get(key)?.labels ?? []), label] });
  });
  const parts = [...byPlaces.values()].map(({ places, labels }) => `${inWords(labels)} in ${named(places)}`);
  return parts.length > 1 ? `${parts.slice(0, -1).join(", ")}, and ${parts.at(-1)}` : parts[0];
}

function summary(decision) {
  const { asked, steps } = decision;
  const places = inFocus(decision);
  if (!places.length) return whoIsLeftOut(decision).join(" ");
  const own = steps.filter((step) => step.place.isPicked);
  const bought = own.filter((step) => step.bought);
  const isPart = places.length < decision.places.length;
  if (!bought.length) return whyNothing(own, asked.budget, isPart ? ` in ${named(places)}` : "");

  const part = totalOf(places);
  const cost = dollars(amountOf(part, "cost")[0]);
  const of = isPart ? `, of ${dollars(amountOf(totalOf(decision.places), "cost")[0])} in all` : "";
  const other = READINGS.find((reading) => reading !== asked.evidence);
  return (
    `The plan spends an extra ${cost} a year on ${whatAndWhere(bought)}${of}. ` +
    `${asked.delivery === "ideal" ? "At best it" : "It"} ${effect(part, asked.evidence)}, and ${effect(part, other)}.`
  );
}

function whyNothing(steps, budget, where) {
  if (!steps.length) return `No step averts DALYs${where}, so the plan buys nothing.`;
  const first = `The first step${where} costs ${dollars(steps[0].icer)} a DALY`;
  if (budget === null) return `${first}, which is above the threshold, so the plan buys nothing${where && " there"}.`;
  const why = budget ? "the money goes further elsewhere" : "the budget is 0";
  return `${first}, but the plan spends nothing${where && " there"}, as ${why}.`;
}

function whoIsLeftOut({ leftOut }) {
  const lacking = (isLacking, what) => {
    const places = leftOut.filter(isLacking);
    return places.length ? `There is no decision for ${named(places)}, for lack of ${what}.` : "";
  };
  return [
    lacking((place) => !place.choices, "a survey of how many women take a full course. Choose delivery at best"),
    lacking((place) => place.threshold === undefined, "a threshold. Type one"),
  ].filter(Boolean);
}

function notes(decision) {
  const { asked, steps } = decision;
  const places = inFocus(decision);
  const spent = (some) => some.reduce((sum, step) => sum + step.bought * step.cost, 0);
  const dear = spent(steps.filter((step) => step.isDear && step.place.isPicked));
  const unspent = asked.budget !== null && steps.every((step) => step.bought === 1) ? asked.budget - spent(steps) : 0;
  return paragraphs([
    agreement(places),
    riskOfHarm(totalOf(places)),
    dear > 0 && `${dollars(dear)} of the plan buys DALYs at more than the threshold: the health system could do more with that money elsewhere.`,
    unspent > 0 && `Every useful step is bought, and ${dollars(unspent)} of the budget is left unspent.`,
    adviceOnBep(places),
    ...whoIsLeftOut(decision),
  ]);
}

function riskOfHarm(part) {
  const unsure = READINGS.filter((reading) => estimate(amountOf(part, `dalys_averted_${reading}`))[1] < 0);
  if (!unsure.length) return "";
  return `On ${unsure[1] ? "either" : WHOSE[unsure[0]]} reading, the plan could do harm.`;
}

function agreement(places) {
  if (data.scenarios.ideal.length === 1) return "The run has one scenario, so there is no best buy to name. The plan does not depend on scenarios.";
  const alike = places.filter(({ best }) => best[0] === best[1]).length;
  if (places.length > 1) return `The two readings choose alike in ${alike.toLocaleString("en-US")} of ${locations(places.length)}.`;
  return alike ? "" : "The two readings choose differently, and this page takes no side.";
}

function adviceOnBep(places) {
  const isInThePlan = (place) => place.groups.some((group) => group.shares[BEP] > 0);
  const given = places.filter((place) => isInThePlan(place) || place.best.some((best) => data.givesBep[best]));
  if (!given.length) return "";
  const underweight = (place) => place.location.sharesOfWomen[LOW_BMI];
  const here =
    given.length === 1
      ? `In ${named(given)}, ${percent(underweight(given[0]))} of pregnant women are.`
      : `That holds in ${given.filter((place) => underweight(place) >= data.underweight).length} of the ${locations(given.length)} where a best buy or the plan has it.`;
  return `WHO advises BEP only for populations in which a fifth or more of women are underweight. ${here}`;
}

/** Each row is a heading and its cells, and each cell a list of what it holds. */
function table(title, headings, rows, kind, firstNumber = headings.length) {
  const align = (column) => ({ className: column < firstNumber ? "" : "n" });
  const body = rows.map(([heading, ...cells]) => {
    const row = element("tr", {}, element("th", { scope: "row" }, heading));
    for (const [i, contents] of cells.entries()) {
      row.appendChild(element("td", align(i + 1), ...contents)).dataset.heading = headings[i + 1];
    }
    return row;
  });
  const head = element("tr", {}, ...headings.map((heading, i) => element("th", align(i), heading)));
  const made = element("table", { className: kind }, element("thead", {}, head), element("tbody", {}, ...body));
  return [element("p", { className: "caption" }, title), element("div", { className: "scroll", tabIndex: 0 }, made)];
}

const lines = (pairs) => pairs.map(([start, rest]) => element("span", {}, element("b", {}, start), rest ? `: ${rest}` : ""));
const noted = ([text, note]) => (note ? [`${text} `, element("small", {}, note)] : [text]);

function bestBuys(decision) {
  const places = inFocus(decision);
  if (data.scenarios.ideal.length === 1) return [];
  const [only] = places.length === 1 ? places : [];
  const row = (heading, cell) => [heading, ...READINGS.map(cell)];
  const rows = [
    row("Best buy", (_, r) =>
      only
        ? [element("strong", {}, scenario(decision, only.best[r])), ...noted(["", certainty(only, r)])]
        : lines(tally(decision, places, r)),
    ),
    ...data.prices.map((_, k) =>
      row(`Price of ${data.products[k + 1][1]}`, (reading) =>
        lines(only ? byPrice(decision, only, k, reading) : nearestChanges(decision, places, k, reading)),
      ),
    ),
  ];
  const title = `The best buy${only ? ` in ${only.location.name}` : ""}, and the prices at which it changes`;
  return table(title, ["", ...READINGS.map((reading) => `On ${WHOSE[reading]} reading`)], rows, "stacked");
}

/** One reading's certainty never stands alone: the other's is in the next cell, or else here. */
function certainty(place, r) {
  if (!place.location.draws) return "";
  const isFew = data.draws < data.enoughDraws;
  const [own, other] = [r, 1 - r].map((i) => {
    const won = place.drawsWon(place.best[r], READINGS[i]);
    return isFew ? `${Number(won.toFixed(1))} of ${data.draws}` : percent(won / data.draws);
  });
  const elsewhere = place.best[0] === place.best[1] ? "" : `, and ${other} on ${WHOSE[READINGS[1 - r]]} reading`;
  return `best in ${own} ${isFew ? "draws" : "of draws"}${elsewhere}${isFew ? ": too few to quote" : ""}`;
}

function tally(decision, places, r) {
  const counts = data.scenarios.ideal.map((_, i) => [i, places.filter(({ best }) => best[r] === i)]);
  const chosen = counts.filter(([, some]) => some.length).sort((a, b) => b[1].length - a[1].length);
  return chosen.map(([i, some]) => [scenario(decision, i), named(some)]);
}

/** The best buy between the turning points before and after position `i`. */
function bestBetween(place, k, reading, points, i) {
  const [low, high] = [points[i - 1] ?? 0, points[i] ?? data.most[data.prices[k]]];
  return place.bestBuyAt(k, (low + high) / 2, reading);
}

/** Says what is best in one place at every value of the k-th price. */
function byPrice(decision, place, k, reading) {
  const points = place.turningPoints(k, reading);
  const best = (i) => scenario(decision, bestBetween(place, k, reading, points, i));
  if (!points.length) return [["At any price", best(0)]];
  return [[`Under ${dollars(points[0])}`, best(0)], ...points.map((point, i) => [`Over ${dollars(point)}`, best(i + 1)])];
}

/** Says which of several places is the first to change as a price falls, and as it rises. */
function nearestChanges(decision, places, k, reading) {
  let [under, over] = [null, null];
  for (const place of places) {
    const points = place.turningPoints(k, reading);
    const i = points.filter((point) => point < place.price(k)).length;
    if (points[i - 1] > (under?.point ?? -1)) under = { word: "Under", place, points, point: points[i - 1], side: i - 1 };
    if (points[i] < (over?.point ?? Infinity)) over = { word: "Over", place, points, point: points[i], side: i + 1 };
  }
  const said = [under, over].filter(Boolean).map(({ word, place, points, point, side }) => {
    const best = scenario(decision, bestBetween(place, k, reading, points, side));
    return [`${word} ${dollars(point)} in ${place.location.name}`, best];
  });
  return said.length ? said : [["No change at any price"]];
}

/** `shares` are by product. */
function whoGets(shares) {
  const given = shares.map((share, i) => i > 0 && share > 0 && `${percent(share)} ${data.products[i][1]}`);
  return given.filter(Boolean).join(", ") || "nothing";
}

const ofAllWomen = ({ groups, location }) =>
  data.products.map((_, i) => groups.reduce((sum, group, bmi) => sum + group.shares[i] * location.sharesOfWomen[bmi], 0));

function plan(decision) {
  const places = inFocus(decision);
  const row = (heading, gets, part) => [
    heading,
    [gets],
    ...COLUMNS.map((name) => noted(estimated(amountOf(part, name), name === "cost" ? dollars : number))),
  ];
  const dalys = (place) => place.groups.reduce((sum, group) => sum + amountOf(group, "dalys_averted")[0], 0);
  const listed = [...places].sort((a, b) => dalys(b) - dalys(a)).slice(0, MOST_ROWS);
  const count = decision.places.length;
  const rows = [
    ...(count > 1 ? [row(`All ${locations(count)}`, "", totalOf(decision.places))] : []),
    ...listed.map((place) => row(place.location.name, whoGets(ofAllWomen(place)), totalOf([place]))),
    ...(places.length === 1 ? places[0].groups.map((group, bmi) => row(data.groups[bmi][1], whoGets(group.shares), group)) : []),
  ];
  const view = `${decision.asked.delivery === "ideal" ? "at best" : "in a real programme"}, on ${WHOSE[decision.asked.evidence]} reading`;
  const headings = [places.length > 1 ? "Location" : "Women", "Who gets what", ...COLUMNS.map((name) => HEADINGS[name])];
  const [caption, made] = table(`The plan, and what it adds to today in a year: ${view}`, headings, rows, "stacked", 2);
  if (listed.length <= MOST_UNSCROLLED) return element("div", {}, caption, made);
  const hint = element("p", { className: "quiet scrolls" }, `The table scrolls through ${locations(listed.length)}.`);
  return element("div", { className: "tall" }, caption, hint, made);
}

function basis(decision) {
  const places = inFocus(decision);
  const sentences = [
    places.length > MOST_ROWS && `The table has the ${MOST_ROWS} locations that gain most, and the CSV has all.`,
    "The plan reaches only women in antenatal care. A negative number is an increase.",
    data.years && `Amounts are those of the full plan, in the year of ${data.years} with the most births.`,
    onIntervals(places.every((place) => place.location.draws)),
  ];
  return sentences.filter(Boolean).join(" ");
}

function onIntervals(hasDraws) {
  if (!data.hasUncertainty) return "The run did not measure uncertainty, so these figures are less sure than they look.";
  if (!hasDraws) return "To keep this page small, the panel has means alone, which are far from certain. The command gives their intervals.";
  const few = data.draws < data.enoughDraws ? " So few draws give too narrow an interval." : "";
  return `Brackets hold 95% intervals over ${data.draws} draws. A price that you type is taken as certain.${few}`;
}

globalThis.words = { inFocus, summary, bestBuys, notes, plan, basis };

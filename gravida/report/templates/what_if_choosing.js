// Choosing again with the reader's values, by the rules of gravida/economics/.
//
// An amount is an array of its mean and then, where the page has them, its draws. An option, which
// is a scenario or a product for a group of women, lists its amounts by their places in a
// location's `amounts`: its courses for each price, what those cost in the run, and its effects.

const data = JSON.parse(document.getElementById("what-if-data").textContent);
const READINGS = ["ihme", "who"];
const PRICES = data.prices.length;
const DALYS = 0; // of the effects
const IFA = 1; // of the products
const LAST_DIGITS = 1e-12; // of a budget: what rounding can leave of it

function decoded(base64, Numbers) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Numbers(bytes.buffer);
}

for (const location of data.locations) {
  const draws = decoded(location.draws ?? "", Float32Array);
  const drawsOf = (i) => draws.subarray(i * data.draws, (i + 1) * data.draws);
  location.amounts = Array.from(decoded(location.means, Float64Array), (mean, i) =>
    draws.length ? [mean, ...drawsOf(i)] : [mean],
  );
}

const zeros = (location) => location.amounts[0].map(() => 0);
const means = (amounts) => amounts.map((amount) => amount[0]);
const effectOf = (location, option, effect, reading) =>
  location.amounts[option[2 * PRICES + effect * READINGS.length + READINGS.indexOf(reading)]];

/** Adds `weight * amount` to `total`, which keeps draws only if both have them. */
function add(total, weight, amount) {
  if (amount.length < total.length) total.length = amount.length;
  for (let i = 0; i < total.length; i++) total[i] += weight * amount[i];
  return total;
}

/** A price that is typed is the same in every draw. One that is null keeps the run's draws. */
function costOf(location, option, prices) {
  const cost = zeros(location);
  for (let k = 0; k < PRICES; k++) {
    add(cost, prices[k] ?? 1, location.amounts[option[prices[k] === null ? PRICES + k : k]]);
  }
  return cost;
}

/** Two of these values that are closer than this are the same. */
function tolerance(values) {
  let largest = 0;
  for (const value of values) largest = Math.max(largest, Math.abs(value));
  return data.tolerance * largest;
}
const toleranceOverDraws = (amounts) => Math.max(...amounts.map(tolerance));

/** The option with the highest mean net benefit; of several, the one that does most. */
function bestBuy(costs, effects, threshold) {
  const benefits = costs.map((cost, i) => threshold * effects[i][0] - cost[0]);
  const sameEffect = toleranceOverDraws(effects);
  const enough = Math.max(...benefits) - toleranceOverDraws(costs) - threshold * sameEffect;
  const most = Math.max(...effects.map((effect, i) => (benefits[i] >= enough ? effect[0] : -Infinity)));
  return effects.findIndex((effect, i) => benefits[i] >= enough && effect[0] >= most - sameEffect);
}

/** The number of draws in which an option is best. Ties share equally, and its twins' shares count. */
function drawsWon(option, costs, effects, threshold) {
  const isSame = (amounts, i) => Math.abs(amounts[i][0] - amounts[option][0]) <= tolerance(means(amounts));
  const isTwin = costs.map((_, i) => isSame(costs, i) && isSame(effects, i));
  let won = 0;
  for (let d = 1; d < costs[0].length; d++) {
    const benefits = costs.map((cost, i) => threshold * effects[i][d] - cost[d]);
    const rounding = tolerance(costs.map((cost, i) => Math.abs(threshold * effects[i][d]) + Math.abs(cost[d])));
    const enough = Math.max(...benefits) - rounding;
    const winners = isTwin.filter((_, i) => benefits[i] >= enough);
    won += winners.filter(Boolean).length / winners.length;
  }
  return won;
}

/** The options that are best at some threshold, cheapest first. The first of twins stands for them. */
function hull(cost, effect) {
  const [sameCost, sameEffect] = [tolerance(cost), tolerance(effect)];
  const isAsGood = (a, b) => cost[a] <= cost[b] + sameCost && effect[a] >= effect[b] - sameEffect;
  const icer = (from, to) => (cost[to] - cost[from]) / (effect[to] - effect[from]);
  const options = cost.map((_, i) => i);
  const candidates = options.filter((b) => !options.some((a) => isAsGood(a, b) && (a < b || !isAsGood(b, a))));
  const found = [];
  for (const option of candidates.sort((a, b) => cost[a] - cost[b])) {
    while (found.length > 1 && icer(found.at(-2), found.at(-1)) > icer(found.at(-1), option) * (1 + data.tolerance)) {
      found.pop();
    }
    found.push(option);
  }
  return found;
}

/** One location under the reader's values. */
class Place {
  constructor(location, asked) {
    this.location = location;
    this.choices = location.choices[asked.delivery];
    this.isPicked = asked.picked.has(location);
    this.prices = data.prices.map((name) => (this.isPicked ? asked[name] : null));
    this.threshold = asked.threshold_per_daly ?? location.central.threshold_per_daly;
  }

  costs(options, prices = this.prices) {
    return options.map((option) => costOf(this.location, option, prices));
  }

  dalys(options, reading) {
    return options.map((option) => effectOf(this.location, option, DALYS, reading));
  }

  bestBuy(reading, prices = this.prices) {
    const { scenarios } = this.choices;
    return bestBuy(this.costs(scenarios, prices), this.dalys(scenarios, reading), this.threshold);
  }

  drawsWon(scenario, reading) {
    const { scenarios } = this.choices;
    return drawsWon(scenario, this.costs(scenarios), this.dalys(scenarios, reading), this.threshold);
  }

  /** The k-th price as it stands. */
  price(k) {
    return this.prices[k] ?? this.location.central[data.prices[k]];
  }

  bestBuyAt(k, price, reading) {
    return this.bestBuy(reading, this.#pricesWith(k, price));
  }

  #pricesWith(k, price) {
    return this.prices.map((each, i) => (i === k ? price : each));
  }

  /**
   * The values of the k-th price at which the best buy changes, rising.
   *
   * Net benefit is its value at a price of 0, less the price times the courses. So the price acts
   * as a threshold does, on the courses that are saved, and these are the ICERs of that hull.
   */
  turningPoints(k, reading) {
    const { scenarios } = this.choices;
    const dalys = this.dalys(scenarios, reading);
    const loss = this.costs(scenarios, this.#pricesWith(k, 0)).map((cost, i) => cost[0] - this.threshold * dalys[i][0]);
    const saved = scenarios.map((option) => -this.location.amounts[option[k]][0]);
    const best = hull(loss, saved);
    const points = best.slice(1).map((to, i) => (loss[to] - loss[best[i]]) / (saved[to] - saved[best[i]]));
    const isNew = (point, i) => i === 0 || point > points[i - 1] * (1 + data.tolerance);
    return points.filter((point, i) => isNew(point, i) && point < data.most[data.prices[k]]);
  }

  /** The useful steps of each group of women, up its hull from what it has today. */
  steps(reading) {
    const found = [];
    for (const [bmi, today, share, options] of this.choices.groups) {
      const [cost, dalys] = [means(this.costs(options)), means(this.dalys(options, reading))];
      let [start, icer] = [0, 0];
      for (const end of hull(cost, dalys)) {
        const gain = dalys[end] - dalys[start];
        if (gain <= tolerance(dalys)) continue;
        icer = Math.max(icer, (cost[end] - cost[start]) / gain);
        const isDear = icer > this.threshold * (1 + data.tolerance);
        found.push({ place: this, bmi, share, today, options, start, end, icer, isDear, cost: cost[end] - cost[start] });
        start = end;
      }
    }
    return found;
  }
}

/** Steps whose ICERs differ only by rounding stay in their order. */
function cheapestFirst(steps) {
  let [rank, last] = [0, 0];
  for (const step of [...steps].sort((a, b) => a.icer - b.icer)) {
    if (step.icer - last > data.tolerance * step.icer) rank++;
    [step.rank, last] = [rank, step.icer];
  }
  return steps.sort((a, b) => a.rank - b.rank);
}

/** Buys all of each step until the money runs out, and the last one in part. */
function buy(steps, budget) {
  let spent = 0;
  for (const step of steps) {
    const left = budget - spent;
    if (budget === null) step.bought = step.isDear ? 0 : 1;
    else if (step.cost <= left + LAST_DIGITS * budget) step.bought = 1;
    else step.bought = left > LAST_DIGITS * budget ? left / step.cost : 0;
    spent += step.cost;
  }
}

/** The mean DALYs of a whole step. */
function dalysOf({ place, options, start, end }, reading) {
  const dalys = (option) => effectOf(place.location, options[option], DALYS, reading)[0];
  return dalys(end) - dalys(start);
}

const AMOUNTS = ["cost", ...data.effects, ...READINGS.map((reading) => `dalys_averted_${reading}`)];

function amountsOf(place, option, evidence) {
  return [
    costOf(place.location, option, place.prices),
    ...data.effects.map((_, effect) => effectOf(place.location, option, effect, evidence)),
    ...READINGS.map((reading) => effectOf(place.location, option, DALYS, reading)),
  ];
}

/** Adds up the amounts of some parts of the plan. */
function total(parts) {
  const amounts = parts[0].amounts.map((amount) => amount.map(() => 0));
  for (const part of parts) for (const [i, amount] of part.amounts.entries()) add(amounts[i], 1, amount);
  return { amounts };
}

/** Gives each place its `groups`: the share of each on every product, and what that adds. */
function share(places, steps, evidence) {
  for (const place of places) {
    place.groups = data.groups.map(() => ({
      shares: data.products.map((_, product) => (product === IFA ? place.location.ifaToday : 0)),
      amounts: AMOUNTS.map(() => zeros(place.location)),
    }));
  }
  for (const { place, bmi, share, today, options, start, end, bought } of steps) {
    if (!bought) continue;
    const group = place.groups[bmi];
    const [before, after] = [start, end].map((option) => amountsOf(place, options[option], evidence));
    for (const [i, amount] of group.amounts.entries()) add(amount, bought, add([...after[i]], -1, before[i]));
    group.shares[today + start] -= bought * share;
    group.shares[today + end] += bought * share;
  }
  // Rounded, so that a product that everyone has left shows as 0.
  for (const group of places.flatMap((place) => place.groups)) {
    group.shares = group.shares.map((each) => Math.abs(Math.round(each * 1e12) / 1e12));
  }
}

/** The whole decision. A location that lacks a figure for these values is `leftOut`. */
function decide(asked) {
  const all = data.locations.map((location) => new Place(location, asked));
  const hasFigures = (place) => place.choices !== undefined && place.threshold !== undefined;
  const places = all.filter(hasFigures);
  for (const place of places) place.best = READINGS.map((reading) => place.bestBuy(reading));
  const steps = cheapestFirst(places.flatMap((place) => place.steps(asked.evidence)));
  buy(steps, asked.budget);
  share(places, steps, asked.evidence);
  return { asked, places, steps, leftOut: all.filter((place) => !hasFigures(place)) };
}

/** The mean of an amount and, where it has draws, the middle 95% of them. */
function estimate([mean, ...draws]) {
  draws.sort((a, b) => a - b);
  const percentile = (p) => {
    const at = p * (draws.length - 1);
    const below = draws[Math.floor(at)];
    return below + (at % 1) * (draws[Math.ceil(at)] - below);
  };
  return draws.length ? [mean, percentile(0.025), percentile(0.975)] : [mean];
}

globalThis.choosing = { data, READINGS, AMOUNTS, decide, total, estimate, dalysOf };

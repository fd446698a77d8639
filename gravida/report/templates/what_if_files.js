// What the reader can take away: the plan, and the command and price file that repeat it.

const { exact } = globalThis.amounts;
const { data, AMOUNTS, estimate } = globalThis.choosing;

/**
 * A typed price has a row for each location, as a Global row would not beat a location's own.
 * The file is empty if the run's own figures give the answer.
 */
function priceFile(asked) {
  const typed = data.prices.filter((name) => asked[name] !== null);
  const picked = new Set([...asked.picked].map((location) => location.name));
  const isTyped = (location, parameter) => picked.has(location) && typed.includes(parameter);
  const restated = data.figures.filter(
    ({ location, parameter, ifTypedFor }) =>
      !isTyped(location, parameter) && (ifTypedFor === null || ifTypedFor.some((other) => isTyped(other, parameter))),
  );
  const [moreColumns, moreCells] = restated.length ? [",lower,upper,draw", ",,,"] : ["", ""];
  const rows = typed.flatMap((name) => {
    const price = exact(asked[name]);
    return [...asked.picked].map((location) => `${location.cell},${name},${price}${moreCells}`);
  });
  rows.push(...restated.map((figure) => figure.lines));
  return rows.length ? `location,parameter,mean${moreColumns}\n${rows.join("\n")}\n` : "";
}

/** No shell needs any of the words that this adds to be quoted. */
function command(asked, hasPriceFile) {
  const words = [data.command];
  for (const [setting, amount] of Object.entries({ budget: asked.budget, threshold: asked.threshold_per_daly })) {
    if (amount !== null) words.push(`--${setting} ${exact(amount)}`);
    else if (data.inTheRun[setting] !== null) words.push(`--set economics.${setting}=null`);
  }
  words.push(`--delivery ${asked.delivery} --evidence ${asked.evidence}`);
  if (hasPriceFile) words.push("--inputs prices.csv");
  return words.join(" ");
}

/** Has the rows of the decision's table `plan`, and its columns for what the panel shows. */
function planFile(places) {
  const ends = data.locations.some((location) => location.draws) ? ["", "_lower", "_upper"] : [""];
  const products = data.products.slice(1).map(([name]) => name);
  const rows = [["location", "bmi", "ifa_today", ...products, ...AMOUNTS.flatMap((name) => ends.map((end) => name + end))]];
  for (const { location, groups } of places) {
    for (const [bmi, { shares, amounts }] of groups.entries()) {
      const estimates = amounts.map(estimate).flatMap((each) => ends.map((_, i) => each[i] ?? ""));
      rows.push([location.cell, data.groups[bmi][0], location.ifaToday, ...shares.slice(1), ...estimates]);
    }
  }
  return `${rows.map((row) => row.join(",")).join("\n")}\n`;
}

/** The mark at the start tells a spreadsheet that names such as Côte d'Ivoire are in UTF-8. */
function save(name, text) {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

globalThis.files = { priceFile, command, planFile, save };

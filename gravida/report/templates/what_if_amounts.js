// Reading and writing amounts of money. `read` follows `dollars` in gravida/spec/economics.py.

const MULTIPLES = { k: 1e3, thousand: 1e3, m: 1e6, mn: 1e6, million: 1e6, b: 1e9, bn: 1e9, billion: 1e9 };
const AMOUNT = new RegExp(`^(?:us\\$|usd|\\$)? *(.*?) *(${Object.keys(MULTIPLES).join("|")})? *(?:usd)?$`, "s");
const FLOAT = /^[+-]?(\d+(_\d+)*(\.(\d+(_\d+)*)?)?|\.\d+(_\d+)*)(e[+-]?\d+(_\d+)*)?$/;
const EITHER_MARK = /^[1-9]\p{Nd}{0,2}[.,]\p{Nd}{3}$/u;

/** Gives `{amount}`, or `{problem}` with what to tell the reader. */
function read(text, most) {
  const tidy = text.toLowerCase().replace(/\p{White_Space}+/gu, " ").replace(/^ | $/g, "");
  if (!tidy) return { problem: "Type an amount, or tick the box." };
  const [, digits, multiple] = tidy.match(AMOUNT);
  // Either mark may be the decimal one here, and the two readings are a thousand times apart.
  if (EITHER_MARK.test(digits) && digits.includes(",") === Boolean(multiple)) {
    const [whole, rest] = digits.split(/[.,]/);
    const times = multiple ? ` ${multiple}` : "";
    return { problem: `This is ambiguous: write ${whole}${rest}${times} or ${whole}.${rest}0${times}.` };
  }
  const amount = float(withoutMarks(digits)) * (MULTIPLES[multiple] ?? 1);
  if (!Number.isFinite(amount)) return { problem: "This is not an amount: write 2.5, 2M or 1,000,000." };
  if (amount < 0) return { problem: "An amount cannot be negative." };
  if (amount > most) return { problem: `The most that this can be is ${most.toLocaleString("en-US")}.` };
  return { amount: Math.abs(amount) };
}

function withoutMarks(digits) {
  if (/^[1-9]\p{Nd}{0,2}([, ']\p{Nd}{3})+(\.\p{Nd}+)?$/u.test(digits)) return digits.replace(/[, ']/g, "");
  if (/^[1-9]\p{Nd}{0,2}(\.\p{Nd}{3}){2,}$/u.test(digits)) return digits.replaceAll(".", "");
  return /^\p{Nd}+,\p{Nd}\p{Nd}?$/u.test(digits) ? digits.replace(",", ".") : digits;
}

/** Reads what Python's `float` does, which takes the digits of any script. */
function float(text) {
  const latin = text.replace(/\p{Nd}/gu, (digit) => {
    let before = 0; // Unicode has each script's digits in a row, from 0 to 9
    while (/\p{Nd}/u.test(String.fromCodePoint(digit.codePointAt(0) - before - 1))) before++;
    return before % 10;
  });
  return FLOAT.test(latin) ? Number(latin.replaceAll("_", "")) : Number.NaN;
}

const inDigits = (options) => new Intl.NumberFormat("en-US", { signDisplay: "negative", ...options }).format;
const inFull = inDigits({ maximumSignificantDigits: 21, useGrouping: false });
const inFullSeparated = inDigits({ maximumSignificantDigits: 21 });
const inThreeFigures = inDigits({
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
  roundingMode: "halfEven",
});

/** Writes an amount so that `read`, a flag and a file all give it back exactly. */
function exact(amount, isSeparated = false) {
  const text = (isSeparated ? inFullSeparated : inFull)(amount);
  return EITHER_MARK.test(text) && text.includes(".") ? `${text}0` : text;
}

const number = (value) => (value === 0 ? "0" : inThreeFigures(value));
const dollars = (value) => `${value < 0 ? "-" : ""}US$${number(Math.abs(value))}`;

/** Only all is 100%, and only none is 0%. */
function percent(share) {
  if (share > 0 && share < 0.005) return "under 1%";
  if (share >= 0.995 && share < 1 - 1e-9) return "over 99%";
  return `${wholePercent(100 * share)}%`;
}
const wholePercent = inDigits({ maximumFractionDigits: 0, roundingMode: "halfEven" });

globalThis.amounts = { read, exact, number, dollars, percent };

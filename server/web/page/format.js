// SI numbers as people read them. The server says which unit suits each column.
import {get} from "./api.js";
import {html} from "./dom.js";

let columns = null, usualColumns = null;

export async function loadColumns() {
  if (columns) return;
  const all = await (await get("columns")).json();
  columns = {
    ...all,
    strength: {...all.peak_stress, is_result: false, help: "The peak stress of a run that broke."},
    duration: {...all.duration, unit: "µs", scale: 1e-6},
    peak_strain: {...all.peak_strain, unit: "%", scale: 0.01},
  };
  usualColumns = {...columns};
}

/** Gives a column the prefix that the commands' tables would for these values, until others are shown. */
export function suitUnit(name, values) {
  if (!usualColumns[name]) return;
  let {unit, scale} = usualColumns[name];
  const largest = Math.max(0, ...values.filter(value => typeof value === "number").map(Math.abs));
  for (const [smaller, larger] of [["kPa", "MPa"], ["MPa", "GPa"], ["N", "kN"], ["kN", "MN"]]) {
    if (!unit.startsWith(smaller) || largest < 1e4 * scale) continue;
    [unit, scale] = [unit.replace(smaller, larger), 1000 * scale];
  }
  columns[name] = {...usualColumns[name], unit, scale};
}

/** In alphabetical order. */
export const columnNames = test => Object.keys(columns).filter(name => test(columns[name])).sort();
export const column = name => columns[name] || {unit: "", scale: 1};
/** Such as "size (mm)". */
const heading = name => (column(name).unit ? `${name} (${column(name).unit})` : name);

export const count = number => number.toLocaleString("en");
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function rounded(number, digits = 4) {
  const short = Number(number.toPrecision(digits));
  const everyday = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e7);
  return everyday ? String(short) : short.toExponential().replace("e+", "e");
}

/** In the column's unit, without the unit. */
export function figure(name, value, digits = 6) {
  if (value === null || value === undefined) return "–";
  if (typeof value !== "number" || column(name).kind === "integer") return String(value);
  return rounded(value / column(name).scale, digits);
}

/** The same to four digits, with the zeros that say so. */
export function measured(name, value) {
  const text = figure(name, value, 4);
  const plain = typeof value === "number" && column(name).kind !== "integer" && value !== 0 && !text.includes("e");
  return plain && Math.abs(Number(text)) < 1000 ? Number(text).toPrecision(4) : text;
}

export const withUnit = (name, text) => (text === "–" ? text : `${text} ${column(name).unit}`.trim());

/** The deviation gets the decimals of the mean. */
export function meanText(name, mean, deviation) {
  const text = measured(name, mean);
  if (deviation === null) return text;
  const decimals = (text.split(".")[1] || "").length;
  const spread = text.includes("e") ? figure(name, deviation, 2) : (deviation / column(name).scale).toFixed(decimals);
  return `${text} ± ${spread}`;
}

export function duration(seconds) {
  if (seconds === null) return "–";
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  if (whole < 172800) return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
  return `${count(Math.round(whole / 86400))} days`;
}

export const moment = utc => `${utc.slice(0, 10)} ${utc.slice(11, 16)} UTC`;

/** A table's column for one of the store's. */
export const dataColumn = (name, cell) => ({title: heading(name), help: column(name).help, kind: "number", cell});

/** Values by name, each with its unit and its meaning on hover. */
export const facts = (record, text = figure) =>
  html("dl", {class: "facts"}, Object.entries(record).map(([name, value]) => {
    const shown = columns[name];
    suitUnit(name, [value]);
    const quantity = withUnit(name, text(name, value));
    if (shown) columns[name] = shown;
    return html("div", {title: column(name).help}, html("dt", {}, name), html("dd", {}, quantity));
  }));

export const parameterList = parameters =>
  html("details", {}, html("summary", {}, "All parameters"), facts(parameters));

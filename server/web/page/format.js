// SI numbers as people read them. The server says which unit suits each column.
import {get} from "./api.js";
import {html} from "./dom.js";

let columns = null;

export async function loadColumns() {
  if (columns) return;
  const all = await (await get("columns")).json();
  columns = {
    ...all,
    strength: {...all.peak_stress, is_result: false, help: "The peak stress of a run that broke."},
    duration: {...all.duration, unit: "µs", scale: 1e-6},
    peak_strain: {...all.peak_strain, unit: "%", scale: 0.01},
  };
}

/** In alphabetical order. */
export const columnNames = test => Object.keys(columns).filter(name => test(columns[name])).sort();

/** All `about` a column, with the prefix that the commands' tables would give these values. */
export function column(name, values = []) {
  let {unit = "", scale = 1} = columns[name] ?? {};
  const largest = Math.max(0, ...values.filter(value => typeof value === "number").map(Math.abs));
  for (const [smaller, larger] of [["kPa", "MPa"], ["MPa", "GPa"], ["N", "kN"], ["kN", "MN"]]) {
    if (!unit.startsWith(smaller) || largest < 1e4 * scale) continue;
    [unit, scale] = [unit.replace(smaller, larger), 1000 * scale];
  }
  return {...columns[name], name, unit, scale};
}

export const count = number => number.toLocaleString("en");
export const counted = (number, noun) => `${count(number)} ${noun}${number === 1 ? "" : "s"}`;

export function rounded(number, digits = 4) {
  const short = Number(number.toPrecision(digits));
  const everyday = short === 0 || (Math.abs(short) >= 1e-4 && Math.abs(short) < 1e7);
  return everyday ? String(short) : short.toExponential().replace("e+", "e");
}

/** In the column's unit, without the unit. */
export function figure(about, value, digits = 6) {
  if (value === null || value === undefined) return "–";
  if (typeof value !== "number" || about.kind === "integer") return String(value);
  return rounded(value / about.scale, digits);
}

/** The same to four digits, with the zeros that say so. */
export function measured(about, value) {
  const text = figure(about, value, 4);
  const plain = typeof value === "number" && about.kind !== "integer" && value !== 0 && !text.includes("e");
  return plain && Math.abs(Number(text)) < 1000 ? Number(text).toPrecision(4) : text;
}

const withUnit = (about, text) => (text === "–" ? text : `${text} ${about.unit}`.trim());

/** The deviation gets the decimals of the mean. */
export function meanText(about, mean, deviation) {
  const text = measured(about, mean);
  if (deviation === null) return text;
  const decimals = (text.split(".")[1] || "").length;
  const spread = text.includes("e") ? figure(about, deviation, 2) : (deviation / about.scale).toFixed(decimals);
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
export const dataColumn = ({name, unit, help}, cell) =>
  ({title: unit ? `${name} (${unit})` : name, help, kind: "number", cell});

/** Values by name, each with its unit and its meaning on hover. */
export const facts = (record, text = figure) =>
  html("dl", {class: "facts"}, Object.entries(record).map(([name, value]) => {
    const about = column(name, [value]);
    return html("div", {title: about.help, "data-key": name},
      html("dt", {}, name), html("dd", {}, withUnit(about, text(about, value))));
  }));

export const parameterList = parameters =>
  html("details", {}, html("summary", {}, "All parameters"), facts(parameters));

// The options of 'firn plot' as menus, for each kind of figure.
import {go} from "./address.js";
import {get} from "./api.js";
import {setting, textField} from "./controls.js";
import {html} from "./dom.js";
import {columnNames} from "./format.js";

/** The `kinds` of figure, the `components` of stress, and what the `laws` among them are like. */
export const offered = {};

export async function loadKinds() {
  if (!offered.kinds) Object.assign(offered, await (await get("kinds")).json());
}

const choice = (title, argument, options, usual = "automatic") => setting(title, argument, [["", usual], ...options]);

/** A menu of the stresses and strains that a sample of so many dimensions has. */
export function componentChoice(dimensions) {
  const [usual, ...others] = offered.components.filter(one => one.dimensions <= dimensions).map(({name}) => name);
  return choice("Stress or strain", "component", others, usual);
}

const field = (title, argument, placeholder, size = 6) =>
  html("label", {"data-key": argument}, title, textField(argument, {placeholder, size, onchange: () => go()}));

function menusFor({axes, main_results: [main]}) {
  const results = columnNames(({kind, is_result: isResult}) => isResult && ["number", "integer"].includes(kind));
  const ofCurves = columnNames(about => about.of_curves);
  const parameters = [...new Set(Object.values(offered.laws).flatMap(law => law.parameters))];
  return {
    y: () => choice("y", "y", results.filter(name => name !== main), main),
    x: () => choice("x", "x", [...axes, "realization"]),
    curve: () => [choice("y", "y", ofCurves), choice("x", "x", ofCurves)],
    by: () => axes.length > 0 && choice("Colour", "by", axes),
    panels: () => axes.length > 0 && choice("Panels", "panels", axes),
    xScale: () => choice("x scale", "x_scale", ["linear", "log"]),
    yScale: () => choice("y scale", "y_scale", ["log"], "linear"),
    means: () => [choice("Bars", "bars", [["se", "standard error"]], "deviation"),
      choice("Single runs", "points", [["1", "shown"]], "hidden")],
    model: () => field("Model", "model", "Kc ~ 1; a0 ~ alpha", 16),
    errors: () => choice("Errors", "errors", ["absolute", "relative"]),
    geometry: () => choice("Geometry factor", "geometry", [["1", "used"]]),
    parameter: () => [choice("Parameter", "parameter", parameters), choice("Law", "law", Object.keys(offered.laws))],
    damage: () => [choice("At", "at", [["peak", "the peak"]], "the end"),
      choice("Material", "field", ["beneath", "beside", "none"])],
    tail: () => choice("Tail", "tail", ["subset", "empirical", "weibull", "lognormal", "duxbury"]),
    size: () => choice("Size", "y", ["bonds", "energy"]),
    component: () => componentChoice(3),
    runs: () => field("Runs", "runs", "3, 17"),
    window: () => field("Window", "window", "20 mm"),
    layer: () => field("Layer", "layer", ""),
    limit: () => field("At most", "limit", ""),
  };
}

const chart = ["by", "panels", "xScale", "yScale"];
const ownOptions = {
  "curves": ["curve", ...chart, "limit"],
  "result": ["y", "x", ...chart, "means"],
  "envelope": [...chart, "means"],
  "parameter": ["parameter", "x", ...chart, "model", "errors", "geometry"],
  "prediction": ["yScale"],
  "damage": ["damage", "panels", "runs", "layer", "limit"],
  "weakest": ["damage", "layer", "limit"],
  "stress": ["component", "panels", "runs", "layer", "limit"],
  "process-zone": ["panels", "window", "layer", "limit"],
  "events": ["size", "runs", "limit"],
  "avalanches": ["size"],
  "specimen": ["layer", "limit"],
};

export function optionsOf(kind) {
  const law = offered.laws[kind];
  if (!law) return ownOptions[kind] || [];
  return law.is_distribution ? ["by", "panels", "model"]
    : [...chart, "means", "model", "errors", ...kind === "irwin" ? ["geometry"] : []];
}

/** A row of the named options. On a narrow screen it starts folded, so that the figure is in view. */
export function optionRow(names, study) {
  const menus = menusFor(study);
  return names.length > 0 && html("details", {class: "options", open: innerWidth >= 700 && "open"},
    html("summary", {}, "Options"), html("div", {class: "row"}, names.map(name => menus[name]())));
}

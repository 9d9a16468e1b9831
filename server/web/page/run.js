// One run: its curve, its maps and all that the store knows of it.
import {aside, badge, choices, html, link, problem, trail} from "./dom.js";
import {drawFigures} from "./figure.js";
import {count, duration, facts, measured, parameterList, rounded} from "./format.js";
import {componentChoice, offered} from "./options.js";
import {Part} from "./part.js";
import {standing} from "./runs.js";

const planes = [["xy", "front (x, y)"], ["zy", "side (z, y)"], ["xz", "top (x, z)"]];

// Calls show(slice) whenever another is chosen.
function sliceControls(parameters, plane, show) {
  const depth = [..."xyz"].find(direction => !plane.includes(direction));
  const nodes = parameters[{x: "columns", y: "rows", z: "layers"}[depth]];
  const slider = html("input",
    {type: "range", min: 0, max: nodes - 1, value: Math.floor(nodes / 2), "aria-label": "Slice"});
  const whole = html("input", {type: "checkbox"});
  const position = html("output");
  const onchange = () => show(whole.checked ? "all" : slider.value);
  const oninput = () => {
    slider.disabled = whole.checked;
    const centre = (Number(slider.value) + 0.5) * 1000 * parameters.horizon / parameters.m;
    position.textContent = whole.checked ? "" : `${depth} = ${rounded(centre)} mm`;
  };
  oninput();
  return [
    choices("View", "plane", planes, plane),
    html("div", {class: "choices", oninput, onchange}, html("span", {}, "Slice"), slider, position,
      html("label", {}, whole, ` all along ${depth}: the largest damage, and the mean of the rest`)),
  ];
}

function mapSection({run, state, parameters}, query) {
  const solid = parameters.dimensions === 3;
  const plane = solid && planes.some(([name]) => name === query.plane) ? query.plane : "xy";
  const part = new Part("maps", {run, plane, component: query.component ?? offered.components[0].name},
    ({figures}) => (figures.length === 0 ? aside("There is no map yet.") : drawFigures(figures, part)));
  part.refresh();
  return [html("h2", {}, "Maps"), solid && sliceControls(parameters, plane, slice => part.change({slice})),
    state === "done" && !parameters.duration && html("div", {class: "row"}, componentChoice(parameters.dimensions)),
    part.element];
}

function headline({state, results, ...progress}) {
  if (state === "running") {
    const {phase = "", steps = 0, stress = 0, seconds = 0} = progress;
    const {broken_bonds: broken = 0, softened_bonds: softened = 0} = progress;
    return {phase: phase || "starting", stress, steps: count(steps),
      ...softened > 0 && {softened_bonds: count(softened)}, broken_bonds: count(broken), time: duration(seconds)};
  }
  const names = ["outcome", "stop_reason", "strength", "modulus", "stiffness", "opening_stiffness",
    "first_damage_stress", "stress_concentration", "apparent_poissons_ratio", "work_to_failure",
    "crack_through_notch", "method", "wall_time"];
  if ("strength" in results) names.splice(3, 0, "peak_strain", "peak_load", "opening_at_peak",
    "shear_stress_at_peak", "normal_stress_at_peak", ...[1, 2, 3, 4].map(gauge => `gauge_${gauge}_at_peak`));
  else if (results.outcome !== "elastic") names.splice(3, 0, "broken_bonds", "mean_damage");
  return Object.fromEntries(names.filter(name => name in results).map(name => [name, results[name]]));
}

export function runView(query) {
  trail(`Run ${query.run}`);
  const [maps, bottom] = [html("div"), html("div")];
  let mapsOf = null;
  const part = new Part("run", {study: query.study, run: query.run}, reply => {
    const {run, state, results, parameters, places, figures} = reply;
    const [first] = places;
    trail(first && [link("study", {study: first.study}, first.study),
      link("point", {study: first.study, point: first.point}, `Point ${first.point}`)], `Run ${run}`);
    // The maps and their controls stay while the curve grows.
    if (mapsOf !== state) {
      maps.replaceChildren(html("div", {}, mapSection(reply, query)));
      const stored = {...results};
      delete stored.strength;
      bottom.replaceChildren(
        html("details", {}, html("summary", {}, "All results"), facts(stored, measured)), parameterList(parameters));
    }
    mapsOf = state;
    const unbroken = results.outcome === "unbroken";
    return [
      html("h1", {}, `Run ${run}`, badge(standing({state, outcome: results.outcome}))),
      places.map(({study, point, label, realization}) => aside(link("study", {study}, study), ": ",
        link("point", {study, point}, label || `point ${point}`), `, realization ${realization}`)),
      unbroken && problem("This sample did not break, so its largest stress is not a strength."),
      [results.error, results.warnings].map(text => text && problem(text)),
      html("div", {class: "beside"},
        facts(headline(reply), measured),
        figures.length > 0 ? drawFigures(figures, part)
          : aside(state !== "done" ? "There is no curve yet."
            : results.scalars_only ? "An archive of scalars has no curves." : "There is no curve.")),
    ];
  });
  // A finished run never changes.
  const refresh = () => mapsOf !== "done" && part.refresh();
  return {content: [part.element, maps, bottom], refresh};
}

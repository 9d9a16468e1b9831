// One run: its curve, its maps and all that the store knows of it.
import {aside, badge, choices, html, link, problem, trail} from "./dom.js";
import {FieldMap, geometry, isWide, poreCaption, specimenCaption} from "./field_map.js";
import {count, duration, facts, measured, parameterList, rounded} from "./format.js";
import {Part} from "./part.js";
import {curvePlot} from "./plot.js";
import {standing} from "./tabs.js";

const planes = [["xy", "front (x, y)"], ["zy", "side (z, y)"], ["xz", "top (x, z)"]];

function fieldsOf({state, parameters}) {
  const varies = (alpha, map) => parameters[alpha] > 0 || map in parameters;
  const diluted = parameters.map_pores === "averaged";
  return [
    state === "done" && !("duration" in parameters) && ["peak_damage", "Damage at the peak"],
    state === "done" && ["final_damage", "Damage at the end"],
    (diluted || varies("alpha", "modulus_map")) && ["youngs_modulus", "Young's modulus"],
    varies("density_alpha", "density_map") && ["density", "Density"],
    varies("critical_stretch_alpha", "critical_stretch_map") && ["critical_stretch", "Critical stretch"],
    varies("tensile_strength_alpha", "tensile_strength_map") && ["tensile_strength", "Tensile strength"],
  ].filter(Boolean);
}

// Calls show(slice) at once, and whenever another is chosen.
function sliceControls(parameters, plane, show) {
  const sizes = geometry(parameters);
  const depth = [..."xyz"].find(direction => !plane.includes(direction));
  const {nodes} = sizes[depth];
  const slider = html("input",
    {type: "range", min: 0, max: nodes - 1, value: Math.floor(nodes / 2), "aria-label": "Slice"});
  const whole = html("input", {type: "checkbox"});
  const position = html("output");
  const onchange = () => show(whole.checked ? "all" : slider.value);
  const oninput = () => {
    slider.disabled = whole.checked;
    const centre = (Number(slider.value) + 0.5) * sizes.spacing;
    position.textContent = whole.checked ? "" : `${depth} = ${rounded(centre)} mm`;
  };
  oninput();
  onchange();
  return [
    choices("View", "plane", planes, plane),
    html("div", {class: "choices", oninput, onchange}, html("span", {}, "Slice"), slider, position,
      html("label", {}, whole, ` all along ${depth}: the largest damage, the mean material`)),
  ];
}

function mapSection(reply, query) {
  const {run, parameters, specimen, results} = reply;
  const solid = parameters.dimensions === 3;
  const plane = solid && planes.some(([name]) => name === query.plane) ? query.plane : "xy";
  const maps = fieldsOf(reply).map(([field, title]) => ({field, title, map: new FieldMap()}));
  if (maps.length === 0) return null;
  // Both damage maps have one scale, so that they compare.
  const show = slice => maps.forEach(({field, map}) =>
    map.show({run, field, parameters, specimen, plane, slice, top: results.max_damage}));
  if (!solid) show();
  return [
    html("h2", {}, "Maps"),
    solid && sliceControls(parameters, plane, show),
    html("div", {class: isWide(parameters, plane) ? "maps wide" : "maps"},
      maps.map(({title, map}) => html("figure", {}, html("figcaption", {}, title), map.element))),
    aside(plane === "xy" ? specimenCaption(specimen) : "Supports and loads are drawn in the front view.",
      poreCaption(parameters, specimen)),
  ];
}

function headline({state, results, ...progress}) {
  if (state === "running") {
    const {phase = "", steps = 0, stress = 0, seconds = 0} = progress;
    const {broken_bonds: broken = 0, softened_bonds: softened = 0} = progress;
    return {phase: phase || "starting", stress, steps: count(steps),
      ...softened > 0 && {softened_bonds: count(softened)}, broken_bonds: count(broken), time: duration(seconds)};
  }
  const names = ["outcome", "stop_reason", "strength", "modulus", "stiffness", "opening_stiffness",
    "first_damage_stress", "work_to_failure", "crack_through_notch", "wall_time"];
  if ("strength" in results) names.splice(3, 0, "peak_strain", "peak_load", "opening_at_peak",
    "shear_stress_at_peak", "normal_stress_at_peak", ...[1, 2, 3, 4].map(gauge => `gauge_${gauge}_at_peak`));
  else names.splice(3, 0, "broken_bonds", "mean_damage");
  return Object.fromEntries(names.filter(name => name in results).map(name => [name, results[name]]));
}

export function runView(query) {
  trail(`Run ${query.run}`);
  const [maps, bottom] = [html("div"), html("div")];
  let mapsOf = null;
  const part = new Part("run", {study: query.study, run: query.run}, reply => {
    const {run, state, results, parameters, places, curve} = reply;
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
      html("h1", {}, `Run ${run}`, badge(standing(reply))),
      places.map(({study, point, label, realization}) => aside(link("study", {study}, study), ": ",
        link("point", {study, point}, label || `point ${point}`), `, realization ${realization}`)),
      unbroken && problem("This sample did not break, so its largest stress is not a strength."),
      [results.error, results.warnings].map(text => text && problem(text)),
      html("div", {class: "beside"},
        curve.length > 1 ? curvePlot([{...reply, style: 0}])
          : aside(state === "done" ? "There is no curve." : "There is no curve yet."),
        facts(headline(reply), measured)),
    ];
  });
  // A finished run never changes.
  const refresh = () => mapsOf !== "done" && part.refresh();
  return {content: [part.element, maps, bottom], refresh};
}

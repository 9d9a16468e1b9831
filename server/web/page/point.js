// One combination of parameters: its runs' curves and cracks.
import {amend} from "./address.js";
import {lineKey} from "./chart.js";
import {pager} from "./controls.js";
import {aside, html, link, notes, trail} from "./dom.js";
import {drawFigures} from "./figure.js";
import {counted, parameterList} from "./format.js";
import {optionRow} from "./options.js";
import {part} from "./part.js";
import {remark, runTable} from "./runs.js";
import {figurePart} from "./tabs.js";

// The server makes each run's material again, which for larger samples takes too long to do unasked.
const mostNodesWithMaterial = 1e6;

// Each error or warning once, with the runs that have it.
function remarks(runs) {
  return [...new Set(runs.map(remark).filter(Boolean))].map(text => {
    const numbers = runs.filter(run => remark(run) === text).map(run => run.run);
    return `${numbers.length > 1 ? "Runs" : "Run"} ${numbers.join(", ")}: ${text}`;
  });
}

function cracks({point, runs, parameters: {columns, rows, layers}}, {study, at, field}) {
  const done = runs.filter(run => run.state === "done").map(run => run.run);
  const material = field || (columns * rows * layers > mostNodesWithMaterial ? "none" : "");
  return done.length > 0 && html("div", {class: "gallery"},
    html("h2", {}, "Cracks"),
    optionRow(["damage"], {axes: [], main_results: []}),
    figurePart({study, point, kind: "damage", runs: done.join(","), at, field: material}, {isFinal: true}));
}

export function pointView(query) {
  const {study, point, key, page, sort} = query;
  trail(link("study", {study}, study), `Point ${point}`);
  return part("runs", {study, point, key, page, sort}, (reply, source) => {
    const {label, parameters, runs, colours, page: shown} = reply;
    if (!parameters) return aside("This address names no point.");
    // Another version of the study may give the point another number. Its key stays.
    if (source.isCurrent && (`${reply.point}` !== point || !key))
      amend({point: reply.point, key: key || reply.point_keys[reply.point]});
    return [
      html("h1", {}, label || `Point ${reply.point}`),
      aside(counted(shown.total, "run"), shown.pages > 1 && `, of which this page shows ${runs.length}`,
        source.csv("/runs", "runs")),
      pager(shown),
      html("div", {class: "beside"}, runTable(reply, source, run => lineKey(colours[run])),
        drawFigures(reply.figures, source)),
      notes(remarks(runs)),
      cracks(reply, query),
      parameterList(parameters),
    ];
  });
}

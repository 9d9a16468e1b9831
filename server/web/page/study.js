// A study: its progress and running runs, above one of its tabs.
import {address} from "./address.js";
import {lineKey} from "./chart.js";
import {aside, badge, html, link, problem, table, trail} from "./dom.js";
import {drawFigures} from "./figure.js";
import {column, count, counted, dataColumn, duration, measured, moment} from "./format.js";
import {progressBar} from "./overview.js";
import {part} from "./part.js";
import {ofAllTabs, tabs} from "./tabs.js";

const percent = share => (share === null ? "–" : `±${Number((100 * share).toPrecision(3))} %`);

function precisionOf({aim, precision: points}, source) {
  const reached = points.filter(point => point.state === "reached").length;
  return html("details", {id: "precision"},
    html("summary", {}, `${count(reached)} of ${counted(points.length, "point")} known to ${percent(aim)}`),
    table([
      {title: "point", kind: "text", cell: ({point, label}) => html("a", {href: source.point(point)}, label || point)},
      {title: "realizations", kind: "number", cell: point => `${count(point.done)} of ${count(point.realizations)}`},
      {title: "precision", kind: "number", cell: point => percent(point.precision)},
      {title: "state", cell: point => point.state},
    ], points),
    source.csv("/precision", "precision"));
}

function levelsOf({tail, level: reached, levels}, source) {
  const strength = column("peak_stress", levels.map(level => level.strength));
  const number = (title, cell) => ({title, kind: "number", cell});
  return html("details", {id: "levels"},
    html("summary", {}, `At level ${reached} of a tail down to ${tail.toExponential()}`),
    table([
      {title: "point", kind: "text", cell: ({point, label}) => html("a", {href: source.point(point)}, label || point)},
      number("level", level => level.level),
      number("runs", level => `${count(level.done)} of ${count(level.runs)}`),
      number("probability", level => level.probability.toExponential()),
      dataColumn(strength, level => measured(strength, level.strength)),
      number("steps taken", ({acceptance}) => (acceptance === null ? "–" : `${Math.round(100 * acceptance)} %`)),
    ], levels),
    source.csv("/levels", "levels"));
}

function standing(study, source) {
  const others = ["running", "queued", "failed", "cancelled"].filter(state => study[state] > 0);
  const counts = [`${count(study.done)} of ${counted(study.runs + study.further_runs, "run")} done`,
    ...others.map(state => `${count(study[state])} ${state}`)];
  const left = study.seconds_left === null ? "" : `; about ${duration(study.seconds_left)} left`;
  return [
    html("h1", {}, study.name, badge(study.state)),
    aside(`${counts.join(", ")}${left}. Submitted by ${study.owner}, ${moment(study.submitted_at)}.`),
    progressBar(study),
    study.notes.map(problem),
    study.aim !== null && precisionOf(study, source),
    study.tail !== null && levelsOf(study, source),
  ];
}

function runningRuns(study, source) {
  const runs = study.active;
  const stress = column("stress", runs.map(run => run.stress));
  const list = table([
    {title: "Run", cell: ({run}) => link("run", {study: study.name, run}, lineKey(study.colours[run]), run)},
    {title: "Sample and worker", kind: "text", cell: run => [run.label, html("div", {class: "soft"}, run.worker)]},
    {title: "Phase", cell: run => run.phase || "starting"},
    dataColumn(stress, run => measured(stress, run.stress)),
    {title: "Time", kind: "number", cell: run => duration(run.seconds)},
  ], runs);
  list.classList.add("short");
  return [
    html("h2", {},
      runs.length < study.running ? `Running now: ${runs.length} of ${count(study.running)}` : "Running now",
      source.csv("/active", "running")),
    html("div", {class: "beside", id: "running"}, drawFigures(study.figures, source), list),
  ];
}

// The address has the arguments of the tab that is shown as they are, and those of the others under their tab's name.
const isSetAside = name => name.includes(".");

function tabAddress(query, from, to) {
  const stored = name => (ofAllTabs.includes(name) || isSetAside(name) ? name : `${from}.${name}`);
  const entries = Object.entries(query).map(([name, value]) => [stored(name).replace(`${to}.`, ""), value]);
  return address("study", {...Object.fromEntries(entries), tab: to});
}

export function studyView(query) {
  trail(link("study", {study: query.study}, query.study));
  const current = tabs.find(tab => tab.name === query.tab) || tabs[0];
  const own = Object.fromEntries(Object.entries(query).filter(([name]) => !isSetAside(name)));
  return part("study", {study: query.study}, (study, source) => [
    html("div", {"data-key": "progress"},
      standing(study, source), study.figures.length > 0 && runningRuns(study, source)),
    html("nav", {class: "tabs"}, tabs.filter(tab => !tab.offered || tab.offered(study)).map(tab => html("a",
      {href: tabAddress(query, current.name, tab.name), "aria-current": tab === current && "page"}, tab.title))),
    current.content(own, study),
  ]);
}

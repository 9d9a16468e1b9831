// A study: its progress and running runs, above one of its tabs.
import {lineKey} from "./chart.js";
import {address, aside, badge, html, link, present, problem, table, trail} from "./dom.js";
import {drawFigures} from "./figure.js";
import {count, counted, dataColumn, duration, measured, moment, suitUnit} from "./format.js";
import {progressBar} from "./overview.js";
import {Part} from "./part.js";
import {tabs} from "./tabs.js";

const percent = share => (share === null ? "–" : `±${Number((100 * share).toPrecision(3))} %`);

function precisionOf({name, aim, precision: points}, part) {
  const reached = points.filter(point => point.state === "reached").length;
  return html("details", {id: "precision"},
    html("summary", {}, `${count(reached)} of ${counted(points.length, "point")} known to ${percent(aim)}`),
    table([
      {title: "point", kind: "text", cell: ({point, label}) => link("point", {study: name, point}, label || point)},
      {title: "realizations", kind: "number", cell: point => `${count(point.done)} of ${count(point.realizations)}`},
      {title: "precision", kind: "number", cell: point => percent(point.precision)},
      {title: "state", cell: point => point.state},
    ], points),
    part.csv("/precision", "precision"));
}

function standing(study, part) {
  const others = ["running", "queued", "failed", "cancelled"].filter(state => study[state] > 0);
  const counts = [`${count(study.done)} of ${counted(study.runs, "run")} done`,
    ...others.map(state => `${count(study[state])} ${state}`)];
  const left = study.seconds_left === null ? "" : `; about ${duration(study.seconds_left)} left`;
  return [
    html("h1", {}, study.name, badge(study.state)),
    aside(`${counts.join(", ")}${left}. Submitted by ${study.owner}, ${moment(study.submitted_at)}.`),
    progressBar(study),
    study.notes.map(problem),
    study.aim !== null && precisionOf(study, part),
  ];
}

function runningRuns(study, part) {
  const runs = study.active;
  suitUnit("stress", runs.map(run => run.stress));
  const list = table([
    {title: "Run", cell: ({run}) => link("run", {study: study.name, run}, lineKey(study.colours[run]), run)},
    {title: "Sample and worker", kind: "text", cell: run => [run.label, html("div", {class: "soft"}, run.worker)]},
    {title: "Phase", cell: run => run.phase || "starting"},
    dataColumn("stress", run => measured("stress", run.stress)),
    {title: "Time", kind: "number", cell: run => duration(run.seconds)},
  ], runs);
  list.classList.add("short");
  return [
    html("h2", {},
      runs.length < study.running ? `Running now: ${runs.length} of ${count(study.running)}` : "Running now",
      part.csv("/active", "running")),
    html("div", {class: "beside", id: "running"}, drawFigures(study.figures, part), list),
  ];
}

export function studyView(query) {
  trail(link("study", {study: query.study}, query.study));
  const current = tabs.find(tab => tab.name === query.tab) || tabs[0];
  const bar = study => html("nav", {class: "tabs"}, tabs.map(tab => (!tab.offered || tab.offered(study)) && html("a", {
    href: address("study", {study: query.study, tab: tab.name, where: query.where}),
    "aria-current": tab === current && "page"}, tab.title)));
  const below = html("div");
  let parts = null;
  const status = new Part("study", {study: query.study}, (study, part) => {
    if (!parts) {
      const content = present(current.content(query, study));
      parts = content.filter(item => item instanceof Part);
      below.append(bar(study), ...content.map(item => item.element || item));
    }
    return [standing(study, part), study.figures.length > 0 && runningRuns(study, part)];
  });
  const refresh = async () => {
    await status.refresh();
    below.hidden = !status.reply;
    if (status.reply) parts.forEach(part => part.refresh(status.reply.version));
  };
  return {content: [status.element, below], refresh};
}

// A study's tabs. Each gives a list of elements and Parts.
import {address, aside, choices, html, link, notes, pager, searchForm, sortable, table} from "./dom.js";
import {drawFigure} from "./figure.js";
import {count, counted, dataColumn, figure, meanText, suitUnit} from "./format.js";
import {offered, optionRow, optionsOf} from "./options.js";
import {Part} from "./part.js";
import {filter, runsTab} from "./runs.js";

export const figurePart = query => new Part("figure", query, (reply, part) => drawFigure(reply.figure, part));

// The main result comes before the axes, so that a phone shows it.
function drawPoints({axes, quantities, points, page, notes: remarks}, part) {
  if (page.total === 0) return aside("No run meets the filter.");
  for (const name of quantities) suitUnit(name, points.map(row => row[`${name}_mean`]));
  for (const name of axes) suitUnit(name, points.map(row => row[name]));
  const sorted = (name, cell) => sortable(dataColumn(name, cell), name);
  const [main, ...others] =
    quantities.map(name => sorted(name, row => meanText(name, row[`${name}_mean`], row[`${name}_stddev`])));
  return [
    html("h2", {}, counted(page.total, "point"), part.csv("/points", "points")),
    table([
      sorted("point", ({point}) => link("point", {study: part.query.study, point}, `Point ${point}`)),
      main,
      axes.map(axis => sorted(axis, row => figure(axis, row[axis]))),
      sortable({title: "usable runs", kind: "number", cell: row => `${count(row.broken)} of ${count(row.runs)}`},
        "broken"),
      others,
    ], points),
    pager(page),
    notes(remarks),
  ];
}

const textTables = ({tables}, part) => tables.map(({title, columns, rows, notes: remarks}, index) => {
  const kind = i => (rows.every(row => /^[-+\d.e]*$/.test(row[i])) ? "number" : "words");
  const shown = columns.map((name, i) => ({title: name, kind: kind(i), cell: row => row[i]}));
  return [
    html("h3", {}, title, rows.length > 0 && part.csv(`/tables/${index}`, `${part.path}-${index + 1}`)),
    rows.length > 0 && table(shown, rows),
    notes(remarks),
  ];
});

const drawFit = (reply, part) => [
  reply.models.length > 1 && choices("Model", "model", reply.models, reply.model),
  drawFigure(reply.figure, part),
  reply.where.length > 0 && aside(`Only runs where ${reply.where.join("; ")}.`),
  textTables(reply, part),
];

function drawAnswer(reply, part) {
  const [first, ...others] = textTables(reply, part);
  return [first, drawFigure(reply.figure, part), others];
}

const numbered = (title, argument, total, query) => total > 1 &&
  choices(title, argument, Array.from({length: total}, (_, i) => i + 1), query[argument] || 1);

// Each kind has options of its own, so none is kept.
const kindChoices = ({study, tab, where, kind: current = ""}) => html("div", {class: "choices"},
  ["", ...offered.kinds].map(kind => html("a",
    {href: address("study", {study, tab, where, kind}), "aria-current": kind === current && "true"},
    kind || "what suits the study")));

const withMainResult = (query, study) => ({...query, y: query.y || study.main_results[0]});

export const tabs = [
  {name: "results", title: "Results", content: (query, study) => [
    filter(),
    study.axes.length > 0 &&
      [optionRow(optionsOf("result"), study), figurePart({...withMainResult(query, study), kind: "result"})],
    new Part("points", query, drawPoints)]},
  {name: "runs", title: "Runs", content: runsTab},
  {name: "figures", title: "Figures", content: (query, study) => [
    filter(),
    kindChoices(query),
    optionRow(optionsOf(query.kind), study),
    figurePart(query.kind === "result" ? withMainResult(query, study) : query)]},
  {name: "fits", title: "Fits", content: (query, study) => [
    filter(),
    choices("Law", "fit", study.fits.map((title, i) => [i + 1, title.replace("-Irwin", "–Irwin")]), query.fit || 1,
      {model: null, by: null, x_scale: null}),
    optionRow(["by", "xScale"], study),
    new Part("fit", query, drawFit)]},
  {name: "predict", title: "Predict", content: (query, study) => [
    searchForm("at", "Predict at", "Such as: size = 500 mm"),
    searchForm("quantiles", "Set quantiles", "Such as: 0.05, 0.5"),
    filter(),
    numbered("The study's own", "prediction", study.predictions, query),
    new Part("prediction", query, drawAnswer)]},
  {name: "calibration", title: "Calibration", offered: study => study.calibrations > 0, content: (query, study) => [
    numbered("The study's own", "calibration", study.calibrations, query),
    new Part("calibration", query, drawAnswer)]},
  {name: "file", title: "Study file", content: query => [
    new Part("source", query,
      ({source}) => (source ? html("pre", {}, source) : aside("It was submitted without a file.")))]},
];

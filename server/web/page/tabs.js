// A study's tabs. Each gives its content for its own arguments and the study's standing.
import {without} from "./address.js";
import {choices, pager, searchForm, sortable} from "./controls.js";
import {aside, html, notes, table} from "./dom.js";
import {drawFigure, drawFigures} from "./figure.js";
import {column, count, counted, dataColumn, figure, meanText} from "./format.js";
import {offered, optionRow, optionsOf} from "./options.js";
import {part} from "./part.js";
import {filter, runsTab} from "./runs.js";

/** The arguments that every tab shares. */
export const ofAllTabs = ["study", "tab", "where"];

const drawViews = (reply, source) => reply.beside.length > 0
  ? drawFigures([reply.figure, ...reply.beside], source) : drawFigure(reply.figure, source);

export const figurePart = (query, wish) => part("figure", query, drawViews, wish);

// The main result comes before the axes, so that a phone shows it.
function drawPoints({axes, quantities, points, page, notes: remarks}, source) {
  if (page.total === 0) return aside("No run meets the filter.");
  const sorted = (name, field, cell) => {
    const about = column(name, points.map(row => row[field]));
    return sortable(dataColumn(about, row => cell(about, row[field], row)), name);
  };
  const [main, ...others] = quantities.map(name =>
    sorted(name, `${name}_mean`, (about, mean, row) => meanText(about, mean, row[`${name}_stddev`])));
  return [
    html("h2", {}, counted(page.total, "point"), source.csv("/points", "points")),
    table([
      sorted("point", "point", (_, point) => html("a", {href: source.point(point)}, `Point ${point}`)),
      main,
      axes.map(axis => sorted(axis, axis, (about, value) => figure(about, value))),
      sortable({title: "usable runs", kind: "number", cell: row => `${count(row.broken)} of ${count(row.runs)}`},
        "broken"),
      others,
    ], points),
    pager(page),
    notes(remarks),
  ];
}

const textTables = ({tables}, source) => tables.map(({title, columns, rows, notes: remarks}, index) => {
  const kind = i => (rows.every(row => /^[-+\d.e]*$/.test(row[i])) ? "number" : "words");
  const shown = columns.map((name, i) => ({title: name, kind: kind(i), cell: row => row[i]}));
  return [
    html("h3", {}, title, rows.length > 0 && source.csv(`/tables/${index}`, `${source.path}-${index + 1}`)),
    rows.length > 0 && table(shown, rows),
    notes(remarks),
  ];
});

const drawFit = (reply, source) => [
  reply.models.length > 1 && choices("Model", "model", reply.models, reply.model),
  drawFigure(reply.figure, source),
  reply.where.length > 0 && aside(`Only runs where ${reply.where.join("; ")}.`),
  textTables(reply, source),
];

function drawAnswer(reply, source) {
  const [first, ...others] = textTables(reply, source);
  return [first, drawViews(reply, source), others];
}

const numbers = total => Array.from({length: total}, (_, i) => i + 1);

// Each kind has options of its own, so none is kept.
const kindChoices = query => choices("", "kind", [["", "what suits the study"], ...offered.kinds], query.kind || "",
  without(Object.keys(query).filter(name => !ofAllTabs.includes(name))));

const withMainResult = (query, study) => ({...query, y: query.y || study.main_results[0]});

export const tabs = [
  {name: "results", title: "Results", content: (query, study) => {
    const {sort, page, ...options} = query;
    return [
      filter(),
      study.axes.length > 0 && [optionRow(optionsOf("result"), study),
        figurePart({...withMainResult(options, study), kind: "result"}, study)],
      part("points", {study: query.study, where: query.where, y: query.y, sort, page}, drawPoints, study)];
  }},
  {name: "runs", title: "Runs", content: runsTab},
  {name: "figures", title: "Figures", content: (query, study) => [
    filter(),
    kindChoices(query),
    optionRow(optionsOf(query.kind), study),
    figurePart(query.kind === "result" ? withMainResult(query, study) : query, study)]},
  {name: "fits", title: "Fits", content: (query, study) => [
    filter(),
    choices("Law", "fit", study.fits.map((title, i) => [i + 1, title.replace("-Irwin", "–Irwin")]), query.fit || 1,
      without(["model", "by", "x_scale"])),
    optionRow(["by", "xScale"], study),
    part("fit", query, drawFit, study)]},
  {name: "predict", title: "Predict", content: (query, study) => [
    searchForm("at", "Predict at", "Such as: size = 500 mm"),
    searchForm("quantiles", "Set quantiles", "Such as: 0.05, 0.5"),
    filter(),
    optionRow(["tail"], study),
    study.predictions > 0 && choices("The study's own", "prediction", numbers(study.predictions),
      !query.at && !query.quantiles && (query.prediction || 1), without(["at", "quantiles"])),
    part("prediction", query, drawAnswer, study)]},
  {name: "calibration", title: "Calibration", offered: study => study.calibrations > 0, content: (query, study) => [
    filter(),
    study.calibrations > 1 &&
      choices("The study's own", "calibration", numbers(study.calibrations), query.calibration || 1),
    part("calibration", query, drawAnswer, study)]},
  {name: "file", title: "Study file", content: (query, study) => part("source", {study: query.study},
    ({source}) => (source ? html("pre", {}, source) : aside("It was submitted without a file.")), study)},
];

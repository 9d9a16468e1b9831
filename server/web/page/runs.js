// Tables of runs, and the controls that sort, filter and widen them.
import {amend, changed, go, typed} from "./address.js";
import {choices, form, menu, pager, searchForm, sortable} from "./controls.js";
import {aside, badge, html, link, table, tell} from "./dom.js";
import {column, columnNames, counted, dataColumn, figure, measured} from "./format.js";
import {part} from "./part.js";

export const filter = () => searchForm("where", "Filter", "Such as: alpha > 0 and size == 100 mm");

/** A run's state; or its outcome, if it ended without a strength. */
export const standing = ({state, outcome}) => (outcome && outcome !== "broken" ? outcome : state);

export const remark = ({error, warnings}) => error || warnings;

function remarkMark(run) {
  const title = `Run ${run.run} has ${run.error ? "an error" : "a warning"}`;
  const onclick = () => tell(title, [remark(run)]);
  return remark(run) && html("button", {class: "remark", title, "aria-label": title, onclick}, "!");
}

const columnOf = (name, runs) => column(name, runs.map(run => run[name]));

/** The reply's columns, each of which sorts. `before(run)` goes before a run's number. */
export function runTable({columns, runs}, source, before = () => null) {
  const {study} = source.query;
  const plain = about => dataColumn(about, run => (about.is_result ? measured : figure)(about, run[about.name]));
  const special = {
    run: sortable({title: "run", cell: ({run}) => link("run", {study, run}, before(run), `Run ${run}`)}, "run"),
    strength: sortable(plain({...columnOf("strength", runs), is_result: true}), "strength"),
    state: [sortable({title: "state", cell: run => badge(standing(run))}, "outcome"),
      runs.some(remark) && sortable({title: "!", help: "Warnings and errors", cell: remarkMark}, "warnings")],
    point: sortable(dataColumn(column("point"), ({point}) => html("a", {href: source.point(point)}, point)), "point"),
  };
  return table(columns.map(name => special[name] || sortable(plain(columnOf(name, runs)), name)), runs);
}

const ofRuns = () => columnNames(about => !about.of_curves);
const isNumeric = ({kind}) => ["number", "integer"].includes(kind);

// A bare number is in the unit that the form shows.
function condition(about, sign, text) {
  if (!isNumeric(about)) return `${about.name} ${sign} ${text.includes("'") ? `"${text}"` : `'${text}'`}`;
  return `${about.name} ${sign} ${Number.isNaN(Number(text)) ? text : `${text} ${about.unit}`.trim()}`;
}

// Writes a condition on a column into the filter.
function conditionForm(about, where) {
  const known = about.kind === "flag" ? ["true", "false"] : about.choices ?? [];
  const submit = ({sign, value}) => {
    const earlier = typed().where ?? where;
    const start = !earlier ? "" : /\bor\b|\|/i.test(earlier) ? `(${earlier}) and ` : `${earlier} and `;
    go({where: start + condition(about, sign.value, value.value.trim())});
  };
  const value = {name: "value", "aria-label": "Value"};
  const onchange = ({target}) => amend({...typed(), column: target.value});
  return form({class: "condition"}, submit,
    menu({name: "column", "aria-label": "Column", onchange}, ofRuns(), about.name),
    html("span", {class: "row"},
      menu({name: "sign", "aria-label": "Comparison"},
        isNumeric(about) ? ["<", "<=", "=", "!=", ">=", ">"] : ["=", "!="]),
      known.length > 0 ? menu(value, known) : html("input", {...value, size: 7, required: isNumeric(about)}),
      about.unit),
    html("button", {}, "Add to the filter"));
}

// It has a button, since the arrow keys pass through every option on their way.
function columnChooser(added) {
  const submit = ({columns}) => go({columns: [...new Set([...added, columns.value])].join(",")});
  return form({class: "choices"}, submit,
    menu({name: "columns", "aria-label": "Add a column", required: ""}, [["", "Add a column…"], ...ofRuns()]),
    html("button", {}, "Add"),
    added.map(name =>
      html("a", {href: changed({columns: added.filter(other => other !== name).join(",")})}, `${name} ×`)));
}

const states = [["", "all"], "queued", "running", "done", "failed", "cancelled"];

export function runsTab({study, where, state, columns, sort, page, column: chosen = "strength"}) {
  let shown = [];
  const runs = part("runs", {study, where, state, columns, sort, page}, (reply, source) => {
    shown = reply.runs;
    return reply.page.total === 0 ? aside("There is no such run.") : [
      html("h2", {}, counted(reply.page.total, "run"), source.csv("/runs", "runs")),
      runTable(reply, source),
      pager(reply.page)];
  });
  return [
    filter(),
    conditionForm(columnOf(chosen, shown), where),
    choices("State", "state", states, state || "", {page: null}),
    columnChooser(columns ? columns.split(",") : []),
    runs,
  ];
}

// Tables of runs, and the controls that sort, filter and widen them.
import {aside, badge, changed, choices, html, link, menu, pager, searchForm, sortable, table, tell} from "./dom.js";
import {column, columnNames, counted, dataColumn, figure, measured, suitUnit} from "./format.js";
import {Part} from "./part.js";

export const filter = () => searchForm("where", "Filter", "Such as: alpha > 0 and size == 100 mm");

/** A run's state; or its outcome, if it ended without a strength. */
export const standing = ({state, outcome}) => (outcome && outcome !== "broken" ? outcome : state);

export const remark = ({error, warnings}) => error || warnings;

function remarkMark(run) {
  const title = `Run ${run.run} has ${run.error ? "an error" : "a warning"}`;
  const onclick = () => tell(title, [remark(run)]);
  return remark(run) && html("button", {class: "remark", title, "aria-label": title, onclick}, "!");
}

/** The reply's columns, each of which sorts. `before(run)` goes before a run's number. */
export function runTable({columns, runs}, {study}, before = () => null) {
  for (const name of columns) suitUnit(name, runs.map(run => run[name]));
  const plain = name => dataColumn(name, run => (column(name).is_result ? measured : figure)(name, run[name]));
  const special = {
    run: sortable({title: "run", cell: ({run}) => link("run", {study, run}, before(run), `Run ${run}`)}, "run"),
    strength: sortable(dataColumn("strength", run => measured("strength", run.strength)), "strength"),
    state: [sortable({title: "state", cell: run => badge(standing(run))}, "outcome"),
      runs.some(remark) && sortable({title: "!", help: "Warnings and errors", cell: remarkMark}, "warnings")],
    point: sortable(dataColumn("point", run => link("point", {study, point: run.point}, run.point)), "point"),
  };
  return table(columns.map(name => special[name] || sortable(plain(name), name)), runs);
}

const ofRuns = () => columnNames(about => !about.of_curves);
const isNumeric = name => ["number", "integer"].includes(column(name).kind);

// A bare number is in the unit that the form shows.
function condition(name, sign, text, unit) {
  if (!isNumeric(name)) return `${name} ${sign} ${text.includes("'") ? `"${text}"` : `'${text}'`}`;
  const value = Number.isNaN(Number(text)) ? text : `${text} ${unit}`.trim();
  return name === "strength" ? `outcome = broken and peak_stress ${sign} ${value}` : `${name} ${sign} ${value}`;
}

// Writes a condition on any column into the filter. `showUnit` makes its unit that of the table.
function conditionForm({where}) {
  const rest = html("span", {class: "row"});
  const names = menu({name: "column", "aria-label": "Column"}, ofRuns(), "strength");
  const unit = html("span");
  const showUnit = () => { unit.textContent = column(names.value).unit; };
  const onchange = () => {
    const {kind, choices: words} = column(names.value);
    showUnit();
    const known = kind === "flag" ? ["true", "false"] : words;
    const value = {name: "value", "aria-label": "Value"};
    rest.replaceChildren(
      menu({name: "sign", "aria-label": "Comparison"},
        isNumeric(names.value) ? ["<", "<=", "=", "!=", ">=", ">"] : ["=", "!="]),
      known.length > 0 ? menu(value, known) : html("input", {...value, size: 7, required: isNumeric(names.value)}),
      unit);
  };
  names.addEventListener("change", onchange);
  onchange();
  const onsubmit = event => {
    event.preventDefault();
    const {sign, value} = event.target.elements;
    const earlier = !where ? "" : /\bor\b/.test(where) ? `(${where}) and ` : `${where} and `;
    const added = condition(names.value, sign.value, value.value.trim(), unit.textContent);
    location.hash = changed({where: earlier + added, page: null});
  };
  const form = html("form", {class: "condition", onsubmit}, names, rest, html("button", {}, "Add to the filter"));
  return {form, showUnit};
}

function columnChooser(query) {
  const added = query.columns ? query.columns.split(",") : [];
  const withColumns = names => changed({columns: names.join(",")});
  const onchange = ({target}) => { location.hash = withColumns([...added, target.value]); };
  return html("div", {class: "choices"},
    menu({name: "columns", "aria-label": "Add a column", onchange}, [["", "Add a column…"], ...ofRuns()]),
    added.map(name => html("a", {href: withColumns(added.filter(other => other !== name))}, `${name} ×`)));
}

const states = [["", "all"], "queued", "running", "done", "failed", "cancelled"];

export function runsTab(query) {
  const {form, showUnit} = conditionForm(query);
  const draw = (reply, part) => {
    if (reply.page.total === 0) return aside("There is no such run.");
    const runs = runTable(reply, query);
    showUnit();
    return [html("h2", {}, counted(reply.page.total, "run"), part.csv("/runs", "runs")), runs, pager(reply.page)];
  };
  return [
    filter(),
    form,
    choices("State", "state", states, query.state || "", {page: null}),
    columnChooser(query),
    new Part("runs", query, draw),
  ];
}

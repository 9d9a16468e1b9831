// The first page: the queue, its studies and its workers.
import {pager, searchForm} from "./controls.js";
import {aside, badge, html, link, table, tiles, trail} from "./dom.js";
import {count, duration, moment, rounded} from "./format.js";
import {part} from "./part.js";

export function progressBar(study) {
  const runs = study.runs + study.further_runs;
  const pieces = ["done", "running", "failed", "cancelled"].map(state => {
    const piece = html("span", {class: state, title: `${count(study[state])} ${state}`});
    piece.style.width = `${100 * study[state] / runs}%`;
    return piece;
  });
  return html("div", {class: "bar", role: "progressbar", "aria-label": "Runs done", "aria-valuemax": runs,
    "aria-valuenow": study.done}, pieces);
}

const number = (title, cell) => ({title, kind: "number", cell});

const studyTable = studies => table([
  {title: "Study", kind: "text", cell: study => link("study", {study: study.name}, study.name)},
  {title: "Owner", cell: study => study.owner},
  {title: "State", cell: study => badge(study.state)},
  {title: "Progress", cell: progressBar},
  number("Done", study => `${count(study.done)} of ${count(study.runs + study.further_runs)}`),
  number("Running", study => count(study.running)),
  number("Failed", study => count(study.failed)),
  number("Time left", study => duration(study.seconds_left)),
  {title: "Submitted", cell: study => moment(study.submitted_at)},
], studies);

const gibibytes = bytes => rounded(bytes / 2 ** 30, 3);

const deviceColumns = [
  {title: "GPU", kind: "text", cell: worker => worker.device ?? ""},
  number("Its memory in use (GiB)", worker =>
    worker.device ? `${gibibytes(worker.busy_device_memory)} of ${gibibytes(worker.device_memory)}` : ""),
  number("Its bond updates (10⁹/s)", worker => worker.device ? rounded(worker.device_updates_per_second / 1e9, 3) : ""),
];

const workerTable = ({columns, rows}) => table([
  {title: "Worker", kind: "text", cell: worker => worker.name},
  number("Busy cores", worker => `${worker.busy_cores} of ${worker.cores}`),
  number("Runs", worker => worker.runs),
  number("Memory (GiB)", worker => gibibytes(worker.memory)),
  {title: "Instructions", cell: worker => worker.simd_target},
  number("Bond updates a core (10⁶/s)", worker => rounded(worker.updates_per_second / 1e6, 3)),
  ...rows.some(row => row[columns.indexOf("device")]) ? deviceColumns : [],
  number("Last heard", worker => `${duration(worker.seconds_since_seen)} ago`),
  number("Time limit", worker => duration(worker.seconds_left)),
], rows.map(row => Object.fromEntries(columns.map((name, i) => [name, row[i]]))));

function drawQueue({totals, studies, page, workers, worker_page: workerPage}, source) {
  const {find} = source.query;
  const none = find ? "No study matches." : "No study yet. Start one with 'firn run STUDY.toml'.";
  return [
    tiles([
      ...["queued", "running", "done", "failed"].map(state =>
        ({value: count(totals[state]), name: state === "running" ? "running now" : `runs ${state}`})),
      {value: `${count(totals.busy_cores)} of ${count(totals.cores)}`, name: "cores busy"}]),
    html("h2", {}, "Studies", source.csv("/studies", "studies")),
    (page.pages > 1 || find) && searchForm("find", "Find", "Part of a study's name, or an owner"),
    studies.length > 0 ? studyTable(studies) : aside(none),
    pager(page),
    html("h2", {}, "Workers", workers.rows.length > 0 && source.csv("/workers", "workers")),
    workers.rows.length > 0 ? workerTable(workers) : aside("No worker is connected."),
    ...workers.rows.length > 0 ? (workers.notes ?? []).map(note => aside(note)) : [],
    pager(workerPage, "worker_page"),
  ];
}

export function overview(query) {
  trail();
  return [html("h1", {}, "Queue"), part("overview", query, drawQueue)];
}

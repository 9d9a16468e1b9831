// The server's charts of points: panels that share their scales, in which every mark leads to its runs.
import {address, choices, html, notes, pager} from "./dom.js";
import {column, figure, meanText, withUnit} from "./format.js";
import {key, plot} from "./plot.js";
import {categories, fitting, titled} from "./scale.js";

const marksOf = chart => chart.panels.flatMap(panel => panel.series.flatMap(series => series.marks));
const pointAddress = (query, mark) => mark.point && address("point", {study: query.study, point: mark.point});

function drawPanels(chart, x, y, convert) {
  const figures = chart.panels.map(({title, series}) => html("figure", {},
    html("figcaption", {}, title),
    html("div", {class: "legend"}, series.map(one =>
      one.label && html("span", {}, key(one.colour, {line: Boolean(convert(one).line), mark: true}), one.label))),
    plot(x, y, series.map(one => ({style: one.colour, ...convert(one)})))));
  return [html("div", {class: "panels"}, figures), pager(chart.page, "panel_page"), notes(chart.notes)];
}

/** The chart's controls, then its panels. With `joined`, lines lead the eye from mean to mean. */
export function meansChart(chart, query, {joined = false} = {}) {
  const all = marksOf(chart);
  const numeric = all.every(mark => typeof mark.x === "number");
  const across = value => (numeric ? value / column(chart.x).scale : figure(chart.x, value));
  const up = value => value / column(chart.y).scale;
  const xs = all.map(mark => across(mark.x));
  const positive = numeric && Math.min(...xs) > 0;
  const scale = query.scale || (Math.max(...xs) >= 16 * Math.min(...xs) && positive ? "log x" : "linear");
  const ys = all.flatMap(({y, deviation}) => [up(y + deviation), up(y > deviation ? y - deviation : y)]);
  const x = numeric ? fitting(xs, {log: scale !== "linear"}) : categories([...new Set(xs)]);
  const y = fitting(ys, {log: scale === "log x and y", zero: Math.min(...ys) < 0.3 * Math.max(...ys)});

  const convert = series => {
    const marks = series.marks.map(mark => ({
      x: across(mark.x),
      y: up(mark.y),
      deviation: Math.min(up(mark.deviation), scale === "log x and y" ? 0.999 * up(mark.y) : Infinity),
      href: pointAddress(query, mark),
      title: `${chart.x} = ${withUnit(chart.x, figure(chart.x, mark.x))}\n${series.label}\n` +
        `${chart.y} = ${withUnit(chart.y, meanText(chart.y, [mark.y, mark.deviation]))}`,
    }));
    const fitted = series.line && series.line.map(pair => [across(pair[0]), up(pair[1])]);
    return {marks, line: joined && numeric ? marks.map(mark => [mark.x, mark.y]) : fitted};
  };
  const others = chart.axes.filter(axis => axis !== chart.x);
  return [
    others.length > 1 && choices("Colour", "by", others, chart.by, {panel_page: null}),
    positive && all.length > 0 && choices("Scale", "scale", ["linear", "log x", "log x and y"], scale),
    all.length > 0 && drawPanels(chart, titled(x, chart.x), titled(y, chart.y), convert),
  ];
}

/** On these scales a Weibull distribution is a straight line. */
export function weibullChart(chart, query) {
  const all = marksOf(chart);
  const across = value => value / column(chart.x).scale;
  const x = titled(fitting(all.map(mark => across(mark.x)), {log: true}), chart.x);
  const y = {scale: fitting(all.map(mark => mark.y)), title: "ln(−ln(1 − P))"};
  return drawPanels(chart, x, y, series => ({
    line: series.line.map(([value, height]) => [across(value), height]),
    marks: series.marks.map(mark => ({x: across(mark.x), y: mark.y, href: pointAddress(query, mark),
      title: `${series.label}\n${withUnit(chart.x, figure(chart.x, mark.x, 4))}`})),
  }));
}

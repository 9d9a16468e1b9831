// A figure as the server describes it, laid out for the width that it has.
import {address} from "./address.js";
import {drawChart, key} from "./chart.js";
import {aside, html, notes, show} from "./dom.js";
import {drawColourBar, drawPicture} from "./picture.js";

const gap = 16;

// Draws its panels once it has a width, and again when that or its figure changes.
customElements.define("figure-panels", class extends HTMLElement {
  connectedCallback() {
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    this.observer.observe(this);
    this.fit();
  }

  disconnectedCallback() { this.observer.disconnect(); }

  fit() {
    if (this.clientWidth === 0 || this.clientWidth === this.fitted) return;
    this.fitted = this.clientWidth;
    show(this, drawPanels(this.figure, this.fitted, this.links));
  }

  adopt({figure, links}) {
    if (figure === this.figure) return;
    Object.assign(this, {figure, links, fitted: 0});
    this.fit();
  }
});

function drawPanels(figure, width, links) {
  const [{picture}] = figure.panels;
  const narrowest = !picture ? 290 : picture.columns > 2 * picture.rows ? 420 : 230;
  const wanted = 1 + Math.max(...figure.panels.map(panel => panel.column));
  const columns = Math.max(1, Math.min(wanted, Math.floor((width + gap) / (narrowest + gap))));
  const each = Math.floor((width + gap) / columns - gap);
  return figure.panels.map((panel, i) => {
    const run = panel.picture && panel.picture.run;
    const element = html("figure", {},
      html("figcaption", {}, run ? html("a", {href: links.run(run)}, panel.title || `run ${run}`) : panel.title),
      panel.picture ? drawPicture(figure, panel, each) : drawChart(figure, panel, each, links));
    element.style.gridColumn = 1 + (columns === wanted ? panel.column : i % columns);
    element.style.width = `${each}px`;
    return element;
  });
}

/** `source` is the one whose reply holds the figure. */
export function drawFigure(figure, source) {
  const remarks = notes(figure.notes);
  if (!figure.panels) return remarks;
  const links = {run: run => address("run", {study: source.query.study, run}), point: point => source.point(point)};
  const panels = Object.assign(html("figure-panels"), {figure, links});
  return html("div", {class: `figure ${figure.kind}`},
    html("div", {class: "legend"}, figure.legend.map(({text, stroke}) => html("span", {}, key(stroke), text))),
    panels,
    html("div", {class: "legend"}, figure.bars.map(drawColourBar)),
    aside(figure.caption, " ", html("span", {class: "files"},
      source.download("SVG", {svg: figure.index}, `${figure.kind}.svg`),
      source.download("CSV", {numbers: figure.index}, `${figure.kind}.csv`))),
    remarks);
}

/** Side by side, where there is room. */
export const drawFigures = (figures, source) =>
  html("div", {class: figures.length > 1 ? "figures several" : "figures"}, figures.map(one => drawFigure(one, source)));

// A panel that shows a plane of a sample to scale, with its notches and pads; and a colour bar.
import {Frame, canvas, gutter, ticksAcross, ticksUp} from "./axes.js";
import {html, svg} from "./dom.js";
import {rounded} from "./format.js";

// The height of a support or of a load's arrow.
const padRoom = 14;

// Each shape points along x from the middle of its room, and is then turned.
function drawPad(frame, {x, y, outward, push}) {
  const moves = push.some(component => component !== 0);
  const way = moves ? push : outward.map(component => -component);
  const half = padRoom / 2;
  return svg("path", {class: moves ? "pad load" : "pad support",
    d: `M${half} 0${moves ? `L0 -4v3h${-half}v2h${half}v3z` : `L${-half} ${-half}v${padRoom}z`}`,
    transform: `translate(${frame.place(x, y)}) translate(${half * outward[0]} ${-half * outward[1]}) ` +
      `rotate(${-Math.atan2(way[1], way[0]) * 180 / Math.PI})`});
}

function drawLines(frame, {edges, notches, notch_colour: colour}) {
  const path = ([x1, y1, x2, y2]) => `M${frame.place(x1, y1)}L${frame.place(x2, y2)}`;
  return frame.clipped(svg("path", {class: "frame", d: edges.map(path).join("")}), notches.map(path).map(d =>
    [svg("path", {class: "notch-edge", d}), svg("path", {class: "notch", d, stroke: colour})]));
}

// Handlers that say where the pointer is, and what the cell under it holds.
function readout(figure, {values, value_unit: unit = 1, columns, rows, x, y}) {
  const cells = new Float32Array(Uint8Array.from(atob(values), letter => letter.charCodeAt(0)).buffer);
  const say = (image, text) => { image.closest("figure").querySelector(".readout").textContent = text; };
  const at = ({label}, {ends: [low, high]}, share) =>
    label.replace(/ \((.*)\)/, ` = ${rounded(low + share * (high - low), 3)} $1`);
  const onpointermove = ({target, clientX, clientY}) => {
    const {left, bottom, width, height} = target.getBoundingClientRect();
    const [u, v] = [(clientX - left) / width, (bottom - clientY) / height].map(s => Math.min(0.9999, Math.max(0, s)));
    const value = cells[Math.floor(v * rows) * columns + Math.floor(u * columns)];
    say(target, `${at(figure.x, x, u)}, ${at(figure.y, y, v)}: ${isNaN(value) ? "none" : rounded(value / unit, 3)}`);
  };
  return {onpointermove, onpointerleave: ({target}) => say(target, "")};
}

export function drawPicture(figure, {picture}, width) {
  const {columns, rows, extent, pads} = picture;
  const drop = pads.length > 0 ? padRoom : 0;
  const shift = pads.some(pad => pad.outward[0] !== 0) ? padRoom : 0;
  const tallest = Math.min(520, 1.2 * width);
  const zoomBeside = left => Math.min((width - left - 2 * shift - 14) / extent[0], tallest / extent[1]);
  const up = ticksUp(picture.y.ticks, rows * zoomBeside(50));
  const zoom = zoomBeside(gutter(up));
  const spare = width - gutter(up) - 2 * shift - 14 - columns * zoom;
  const box = {x: gutter(up) + shift + spare / 2, y: 8 + drop, width: columns * zoom, height: rows * zoom};
  const frame = new Frame(box, {...figure.x, ticks: ticksAcross(picture.x.ticks, box.width)}, {...figure.y, ticks: up},
    {drop, shift});
  const image = svg("image", {...box, class: zoom >= 2 ? "map sharp" : "map", preserveAspectRatio: "none",
    href: picture.image, ...picture.values && readout(figure, picture)});
  return [
    canvas(width, frame.bottom, "Map", image, drawLines(frame, picture), pads.map(pad => drawPad(frame, pad)),
      frame.axes()),
    picture.values && html("div", {class: "readout"}),
  ];
}

export function drawColourBar({label, image, ticks}) {
  const box = {x: 15, y: 2, width: 240, height: 11};
  const across = at => box.x + box.width * at;
  return canvas(box.width + 30, 54, label,
    svg("image", {...box, href: image, preserveAspectRatio: "none"}),
    svg("rect", {class: "frame", ...box}),
    ticksAcross([ticks], box.width).map(({at, text}) => [svg("path", {class: "frame", d: `M${across(at)} 13v4`}),
      svg("text", {x: across(at), y: 31, "text-anchor": "middle"}, text)]),
    svg("text", {x: across(0.5), y: 49, "text-anchor": "middle"}, label));
}

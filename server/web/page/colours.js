// Colour ramps whose lightness only falls or only rises, so that they read the same to everyone and in grey.

function ramp(...stops) {
  return share => {
    const at = Math.min(1, Math.max(0, share)) * (stops.length - 1);
    const low = Math.min(Math.floor(at), stops.length - 2);
    return stops[low].map((channel, i) => channel + (at - low) * (stops[low + 1][i] - channel));
  };
}

export const damageRamp = ramp([255, 255, 255], [253, 205, 130], [236, 112, 40], [150, 30, 50], [25, 5, 30]);
export const materialRamp = ramp([68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]);
const pore = [190, 190, 190];

/** An image's address for values by rows from the bottom. NaN is a pore. */
export function picture(values, columns, colourOf) {
  const rows = values.length / columns;
  const image = new ImageData(columns, rows);
  values.forEach((value, i) => {
    const pixel = (rows - 1 - Math.floor(i / columns)) * columns + i % columns;
    image.data.set(Number.isNaN(value) ? pore : colourOf(value), 4 * pixel);
    image.data[4 * pixel + 3] = 255;
  });
  const canvas = Object.assign(document.createElement("canvas"), {width: columns, height: rows});
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas.toDataURL();
}

// The band's attitude and its thermal image.

import {colour, surface} from "./common.js";

const HALF = [0.62, 0.46, 0.14];
const cross = ([a, b, c], [d, e, f]) => [b * f - c * e, c * d - a * f, a * e - b * d];

function rotate([w, ...axis], vector) {
  const twice = cross(axis, vector).map(value => 2 * value), more = cross(axis, twice);
  return vector.map((value, at) => value + w * twice[at] + more[at]);
}

/** The world from a little above and to one side: right, up, and towards the viewer. */
function view([x, y, z]) {
  const right = 0.87 * x + 0.5 * y, away = 0.87 * y - 0.5 * x;
  return [right, 0.9 * z + 0.44 * away, 0.44 * z - 0.9 * away];
}

export function drawAttitude(canvas, quaternion) {
  const [pen, width, height] = surface(canvas), size = 0.42 * Math.min(width, height);
  const seen = point => view(rotate(quaternion, point));
  const place = point => seen(point).slice(0, 2).map((value, at) => (at ? height / 2 - size * value : width / 2 + size * value));
  const along = (axis, length) => [0, 1, 2].map(at => (at === axis ? length : 0));
  const arrows = inFront => ["x", "y", "z"].forEach((name, axis) => {
    if (seen(along(axis, 1))[2] >= 0 !== inFront) return;
    pen.strokeStyle = pen.fillStyle = colour(name);
    pen.beginPath();
    pen.moveTo(...place(along(axis, HALF[axis])));
    pen.lineTo(...place(along(axis, 0.95)));
    pen.stroke();
    pen.fillText(name, ...place(along(axis, 1.1)));
  });
  Object.assign(pen, {lineWidth: 2.5, font: "bold 14px system-ui, sans-serif", textAlign: "center", textBaseline: "middle"});
  arrows(false);
  for (const axis of [0, 1, 2]) {
    for (const sign of [-1, 1].filter(sign => seen(along(axis, sign))[2] > 0)) {
      pen.beginPath();
      for (const signs of [[sign, -1, -1], [sign, -1, 1], [sign, 1, 1], [sign, 1, -1]]) {
        pen.lineTo(...place(HALF.map((half, at) => half * signs[(at - axis + 3) % 3])));
      }
      pen.fillStyle = ["#8795a3", "#a7b3bf", sign > 0 ? colour("ink") : colour("rule")][axis];
      pen.fill();
    }
  }
  arrows(true);
}

/** A fixed scale, from a room's 18 degrees to skin's 34. */
export function drawThermal(canvas, pixels) {
  const [pen, width, height] = surface(canvas), cell = Math.floor(Math.min(width, height) / 4);
  Object.assign(pen, {textAlign: "center", textBaseline: "middle"});
  pen.fillStyle = colour("soft");
  if (!pixels) pen.fillText("No thermal array", width / 2, height / 2);
  pixels?.forEach((degrees, at) => {
    const warmth = Math.max(0, Math.min(1, (degrees - 18) / 16));
    const x = width / 2 + (at % 4 - 2) * cell, y = height / 2 + ((at >> 2) - 2) * cell;
    pen.fillStyle = `hsl(${250 + 160 * warmth} ${45 + 50 * warmth}% ${20 + 50 * warmth}%)`;
    pen.fillRect(x, y, cell - 1, cell - 1);
    pen.fillStyle = warmth > 0.7 ? "#000" : "#fff";
    pen.fillText(Math.round(degrees), x + cell / 2, y + cell / 2);
  });
}

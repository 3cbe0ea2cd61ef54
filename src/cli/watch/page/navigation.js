// The arithmetic of moving a view. Places in the picture are measured from its middle, with y up, in halves of its
// shorter side.

import { rounded } from "./dom.js";

/** @import { Orbit, Plane } from "./connection.js" */

/** Decimal text as a whole number of units of 10^`unit`. @param {string} text @param {number} unit */
function inUnits(text, unit) {
  const [mantissa, exponent = "0"] = text.toLowerCase().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const shift = Number(exponent) - fraction.length - unit;
  const digits = BigInt(whole + fraction);
  return shift >= 0 ? digits * 10n ** BigInt(shift) : digits / 10n ** BigInt(-shift);
}

/** The reverse. @param {bigint} units @param {number} unit */
function decimal(units, unit) {
  const digits = (units < 0 ? -units : units).toString().padStart(1 - unit, "0");
  const text = unit < 0 ? `${digits.slice(0, unit)}.${digits.slice(unit)}`.replace(/\.0*$|(?<!0)0+$/, "") : digits + "0".repeat(unit);
  return (units < 0 ? "-" : "") + text;
}

/** A centre keeps the digits down to a ten-thousandth of the view, or less. @param {Plane} plane */
const unitOf = (plane) => Math.floor(plane.decades) - 4;

/** @param {number[]} point @param {number} degrees */
function turned([x, y], degrees) {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos * x - sin * y, sin * x + cos * y];
}

/**
 * The view with its middle moved to a place in the picture, and then widened by a factor.
 * @param {Plane} plane @param {number[]} place @param {number} factor @returns {Plane}
 */
export function movedPlane(plane, place, factor) {
  const moved = { ...plane, decades: plane.decades + Math.log10(factor) };
  const unit = unitOf(moved);
  const offset = turned(place, plane.angle).map((part) => BigInt(Math.round(part * 10 ** (plane.decades - unit))));
  return { ...moved, center: plane.center.map((part, axis) => decimal(inUnits(part, unit) + offset[axis], unit)) };
}

/** Where the middle of a picture of one view lies in another, and how large it is there. @param {Plane} shown @param {Plane} wanted */
export function placeWithin(shown, wanted) {
  const unit = unitOf(wanted);
  const offset = shown.center.map((part, axis) => Number(inUnits(part, unit) - inUnits(wanted.center[axis], unit)));
  const place = turned(offset, -wanted.angle).map((part) => part / 10 ** (wanted.decades - unit));
  return { place, scale: 10 ** (shown.decades - wanted.decades) };
}

/**
 * The camera, turned about what it looks at by some radians, slid by a way across the picture, and moved back by a
 * factor.
 * @param {Orbit} camera @param {{around?: number, up?: number, slide?: number[], factor?: number}} move @returns {Orbit}
 */
export function movedCamera(camera, { around = 0, up = 0, slide = [0, 0], factor = 1 }) {
  const [x, y, z] = camera.from.map((part, axis) => part - camera.at[axis]);
  const [level, distance] = [Math.hypot(x, y), Math.hypot(x, y, z) * factor];
  // From straight above, north is up.
  const bearing = (level > 1e-9 * distance ? Math.atan2(y, x) : -Math.PI / 2) + around;
  const elevation = Math.min(1.56, Math.max(-1.56, Math.atan2(z, level) + up));
  const [cos, sin] = [Math.cos(bearing), Math.sin(bearing)];
  const back = [cos * Math.cos(elevation), sin * Math.cos(elevation), Math.sin(elevation)];
  const [right, upward] = [[-sin, cos, 0], [-cos * back[2], -sin * back[2], Math.cos(elevation)]];
  const half = distance * Math.tan((camera.fov * Math.PI) / 360);
  const at = camera.at.map((part, axis) => part + half * (slide[0] * right[axis] + slide[1] * upward[axis]));
  return { ...camera, at, from: at.map((part, axis) => part + distance * back[axis]) };
}

/** The camera with as many digits as it is worth writing. @param {Orbit} camera @returns {Orbit} */
export function roundedCamera(camera) {
  const size = Math.hypot(...camera.from.map((part, axis) => part - camera.at[axis])) * Math.min(1, camera.fov / 30);
  const [from, at] = [camera.from, camera.at].map((point) => point.map((part) => rounded(part, size)));
  return { ...camera, from, at };
}

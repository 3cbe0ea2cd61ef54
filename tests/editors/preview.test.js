// The page of `frac watch`, in a real browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { launch, preview } from "./browser.js";

const browser = await launch();
after(() => browser.close());

/** @param {import("node:test").TestContext} context @param {string} source @param {string} [name] */
async function open(context, source, name) {
  const opened = await preview(browser, source, name);
  context.after(async () => {
    await opened.close();
    assert.deepEqual(opened.faults, []);
  });
  return opened;
}

/** @param {string} source @param {string[]} flags */
const built = (source, format = "png", ...flags) =>
  execFileSync("frac", ["build", "-", "-o", "-", "--format", format, ...flags], { input: source, stdio: "pipe" });

/** @param {string} text */
const numbers = (text) => (text.match(/-?[\d.]+(e-?\d+)?/g) ?? []).map(Number);

/** @param {number[]} found @param {number[]} expected @param {number} tolerance */
const assertNear = (found, expected, tolerance) =>
  assert.ok(found.length === expected.length && found.every((part, axis) => Math.abs(part - expected[axis]) <= tolerance), `${found} is not ${expected}`);

const COAST = `scene { size: (300, 200) }
brownian { initiator: polygon(5); depth: steps; stroke: ink; fill: if filled then "tan" else "none"; rotate: deg(arg(c)) }
`;

test("controls change the picture and the copied text, and never the file", async (context) => {
  const source = `let steps = 3  # 0..8 levels\nlet ink = "navy"\nlet filled = true\nlet c = 1 + 0.5i\n${COAST}`;
  const { page, set, settled, picture, folder } = await open(context, source);
  assert.deepEqual(await page.$eval("input[type=range][aria-label=steps]", ({ min, max, step, value }) => [min, max, step, value]), ["0", "8", "1", "3"]);
  await page.focus("[type=range][aria-label=steps]");
  await page.keyboard.press("ArrowRight");
  await set("[aria-label=ink]", "#ff8000");
  await page.click("[aria-label=filled]");
  await set("[aria-label='c i']", -0.25);
  await page.click("#seed");
  await settled();
  await page.click("#copy");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.match(copied, /^let steps = 4 {2}# 0\.\.8 levels\nlet ink = "#ff8000"\nlet filled = false\nlet c = 1 - 0\.25i\nscene { size: \(300, 200\); seed: \d+ }\n$/);
  assert.ok((await picture()).equals(built(copied + COAST.split("\n")[1])));
  assert.equal(readFileSync(join(folder, "a.frac"), "utf8"), source);
  assert.deepEqual(readdirSync(folder), ["a.frac"]);

  await page.reload();
  await page.waitForSelector("#lines li:nth-child(5)");
  await page.click("#reset");
  await settled();
  assert.ok((await picture()).equals(built(source)));
});

test("a save keeps the page's changes unless it changes the same value, and users' text stays text", async (context) => {
  /** @param {string} ink @param {string} more */
  const source = (ink, more = "") => `let steps = 3  # <b>bold</b>\nlet ink = "${ink}"\nlet filled = true\nlet c = 1\n${COAST}${more}`;
  const { page, set, settled, save, lines, picture } = await open(context, source("navy"), "<i>.frac");
  await set("[aria-label=steps]", 5);
  await set("[aria-label=ink]", "#ff8000");
  await settled();
  const before = await picture();

  save(source("navy", 'let a = oops # <img src="x">'));
  await page.waitForSelector("#messages:not([hidden])");
  assert.match(String(await page.$eval("#messages", (pane) => pane.textContent)), /oops # <img src="x">/);
  assert.equal(await page.$eval(".control small", (comment) => comment.textContent), "<b>bold</b>");
  assert.equal(await page.$("#messages *, #name *, #lines li *, small *"), null);
  assert.ok((await picture()).equals(before));

  save(source("red"));
  await page.waitForSelector("#messages", { hidden: true });
  await settled();
  assert.deepEqual(await lines(), ["let steps = 5  # <b>bold</b>"]);
  assert.equal(await page.$eval("input[aria-label=ink]", (input) => input.value), "#ff0000");
});

test("a traced scene is shown roughly first, and a drag orbits it", async (context) => {
  const rest = "scene { size: (480, 320); render: traced; paths: 4 }\nshape { mesh: cube() }\n";
  const { page, drag, settled, lines, picture } = await open(context, `camera { from: (0, -5, 0); at: (0, 0, 0) }\n${rest}`);
  const widths = await page.evaluateHandle(() => {
    const [image, seen] = [/** @type {HTMLImageElement} */ (document.getElementById("picture")), /** @type {number[]} */ ([])];
    image.addEventListener("load", () => seen.push(image.naturalWidth));
    return seen;
  });
  const half = await page.$eval("#frame", (frame) => frame.clientHeight / 2);
  await drag("#frame", Math.round(half / 2), 0);
  await settled();
  const [camera] = await lines();
  assertNear(numbers(camera), [-5 * Math.sin(0.5), -5 * Math.cos(0.5), 0, 0, 0, 0], 0.02);
  assert.ok((await picture()).equals(built(`${camera}\n${rest}`)));
  const seen = await widths.jsonValue();
  assert.ok(seen[0] < 240 && seen.at(-1) === 480, `${seen}`);
});

test("a flat scene is panned and zoomed by its view, until the file holds another", async (context) => {
  const { page, drag, settled, lines, save } = await open(context, "scene { size: (400, 200); margin: 0 }\nshape { points: rect(4, 2) }\n");
  const { x, y, width, height } = await page.$eval("#frame", (frame) => frame.getBoundingClientRect().toJSON());
  await drag("#frame", -width / 4, height / 4);
  await settled();
  assertNear(numbers((await lines())[0].split("view")[1]), [1, 0.5, 5, 2.5], 0.02);
  // The corner under the pointer stays where it is.
  await page.mouse.move(x + 1, y + height - 1);
  await page.mouse.wheel({ deltaY: -Math.LN2 / 0.002 });
  await page.waitForFunction(() => !/\(5[,.]|\(4\.9/.test(document.getElementById("lines")?.textContent ?? ""));
  assertNear(numbers((await lines())[0].split("view")[1]), [1, 0.5, 3, 1.5], 0.02);
  save("scene { size: (400, 200); margin: 0 }\nline { points: circle(1) }\n");
  await page.waitForSelector("#lines", { hidden: true });
});

test("a deep zoom keeps every digit", async (context) => {
  const source = 'scene { size: (90, 60) }\nescape {\n  map: z^2 + p; start: 0; iterations: 1500\n  center: "0 + 1i"\n  radius: "1e-400"\n}\n';
  const { page, drag, settled, lines } = await open(context, source);
  await drag("#frame", 0, Math.round(await page.$eval("#frame", (frame) => frame.clientHeight / 4)));
  await settled();
  assert.match((await lines())[0], /^ {2}center: "0 \+ 1\.0{400}(5|49|50)\d*i"$/);
  await page.mouse.wheel({ deltaY: -500 });
  await page.waitForSelector("#lines li:nth-child(2)");
  assert.equal((await lines())[1], '  radius: "3.67879e-401"');
});

test("control points are dragged from above, and written where the scene spells them out", async (context) => {
  const source = `let peak = 2
let summits = [(5, 3, peak)]
scene { size: (300, 200) }
group {
  rotate: 90
  terrain {
    initiator: [(0, 0, 0), (10, 0, 0), (5, 8, 0)]
    midpoints: [(5 + n, 4 * abs(n) / 2.5, 0) for n in [0, 2.5, -2.5]]
    fix mid(1, mid(1, 2)) = (2.5, 0)
    through: summits
    depth: 4
  }
}
`;
  const { page, drag, set, settled, lines, picture } = await open(context, source);
  await page.click("#shows-plan");
  await settled();
  const [plan, before] = [await picture("plan"), await picture()];
  // The view is 12 wide, and the terrain's x runs up it.
  const unit = (await page.$eval("#plan-frame", (frame) => frame.clientWidth)) / 12;
  await drag("[title='through 1']", 0, -unit);
  await drag("[title='midpoint 4']", unit, 0);
  await drag("[title='fix 1']", unit / 2, 0);
  await set("[type=number][aria-label=height]", 0.5);
  await settled();
  const [summits, midpoints, fix] = await lines();
  assert.match(summits, /^let summits = \[\([\d.]+, 3, peak\)]$/);
  assertNear(numbers(summits), [6, 3], 0.05);
  assertNear(numbers(midpoints), [5, -1, 0, 7.5, 4, 0, 2.5, 4, 0], 0.05);
  assertNear(numbers(fix.split("=")[1]), [2.5, -0.5, 0.5], 0.05);
  assert.ok(!(await picture("plan")).equals(plan) && !(await picture()).equals(before));
});

test("the timeline plays an animation, and shows any frame", async (context) => {
  const source = "scene { size: (120, 120); frames: 12; loop: false }\nshape { points: polygon(3); rotate: 90 * time }\n";
  const { page, set, settled, picture } = await open(context, source);
  await page.click("#play");
  await page.waitForFunction(() => document.getElementById("timeline")?.innerText.match(/Play\s+frame 11/));
  await set("#time", 5);
  await settled();
  assert.ok((await picture()).equals(built(source, "png", "--frame", "5")));
});

test("Save as downloads the changed scene in any format, or says why it cannot", async (context) => {
  const source = "let steps = 1\nterrain { initiator: rect(1, 1); depth: steps }\n";
  const { page, set, settled, folder } = await open(context, source, "섬 1.frac");
  await set("[aria-label=steps]", 2);
  await settled();
  /** @param {string} ending */
  const downloaded = async (ending) => {
    const path = join(folder, "downloads", `섬 1.${ending}`);
    for (let tries = 0; !existsSync(path) && tries < 600; tries++) await setTimeout(50);
    return readFileSync(path);
  };
  for (const format of ["stl", "frac", "obj", "txt"]) {
    await page.select("#format", format);
    await page.click("#save");
    await page.waitForFunction(() => document.getElementById("save")?.textContent === "Save");
  }
  assert.ok((await downloaded("stl")).equals(built(source, "stl", "-D", "steps=2")));
  assert.equal(String(await downloaded("frac")), source.replace("= 1", "= 2"));
  assert.match(String(await downloaded("obj")), /^mtllib 섬 1\.mtl$/m);
  assert.match(String(await downloaded("mtl")), /^newmtl/);
  assert.match(String(await page.$eval("#saved", (pane) => pane.textContent)), /error\[format]/);
});

test("a stored scene's picture is magnified", async (context) => {
  const { page } = await open(context, String(built("shape { points: polygon(3) }", "ron")), "a.ron");
  const width = await page.$eval("#picture", (image) => image.getBoundingClientRect().width);
  await page.mouse.move(400, 300);
  await page.mouse.wheel({ deltaY: -400 });
  await page.waitForFunction((width) => (document.getElementById("picture")?.getBoundingClientRect().width ?? 0) > 2 * width, {}, width);
});

test("another site can neither see the picture nor change it", async (context) => {
  const { page, address } = await open(context, "let size = 1\nshape { points: polygon(3); scale: size }");
  const other = createServer((_, answer) => answer.end("<p>another site")).listen(0, "127.0.0.1");
  context.after(() => other.close().closeAllConnections());
  await once(other, "listening");
  await page.goto(`http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (other.address()).port}/`);
  const outcomes = await page.evaluate(async (address) => {
    const body = JSON.stringify({ changes: { size: { let: { name: "size", value: { number: 2 } } } } });
    const attempts = await Promise.allSettled([
      Object.assign(new Image(), { src: `${address}picture.png` }).decode(),
      fetch(`${address}?after=`),
      fetch(`${address}request`, { method: "POST", body, headers: { "Content-Type": "application/json" } }),
      fetch(`${address}request`, { method: "POST", body, mode: "no-cors" }),
    ]);
    return attempts.map(({ status }) => status);
  }, address);
  assert.deepEqual(outcomes, Array(4).fill("rejected"));
  assert.deepEqual((await (await fetch(`${address}?after=`)).json()).request.changes, {});
});

// The page of `frac watch`, in a real browser. With SCREENSHOT set, it is saved there while it shows an error.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import puppeteer from "puppeteer-core";

test("the page follows saves, keeps its picture under an error, and zooms", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "frac-"));
  /** @param {number} width @param {string} more */
  const save = (width, more) =>
    writeFileSync(join(folder, "a.frac"), `scene { size: (${width}, 400) }\nterrain { initiator: rect(1, 1) }\n${more}`);
  save(600, "");
  const watcher = spawn("frac", ["watch", "a.frac", "--port", "0"], { cwd: folder });
  context.after(() => {
    watcher.kill();
    rmSync(folder, { recursive: true });
  });
  let said = "";
  watcher.stderr.on("data", (text) => (said += text));
  while (!said.includes("\n")) await once(watcher.stderr, "data");
  const browser = await puppeteer.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: ["--no-sandbox"] });
  context.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(String(said.match(/http:\S+/)));
  /** @param {number} width */
  const shows = (width) => page.waitForFunction((wanted) => document.images[0].naturalWidth === wanted, {}, width);
  const box = () => page.$eval("img", (image) => image.getBoundingClientRect().toJSON());
  await shows(600);

  save(500, 'let a = oops # <img src="x"><b>bold</b>');
  await page.waitForSelector("#messages:not([hidden])");
  assert.match(String(await page.$eval("#messages", (pane) => pane.textContent)), /oops # <img src="x">/);
  assert.equal(await page.$("#messages *"), null);
  await shows(600);
  if (process.env.SCREENSHOT) writeFileSync(process.env.SCREENSHOT, await page.screenshot());

  save(500, "");
  await shows(500);
  await page.waitForSelector("#messages", { hidden: true });
  const fitted = await box();
  await page.mouse.move(300, 200);
  await page.mouse.wheel({ deltaY: -400 });
  await page.waitForFunction((width) => document.images[0].getBoundingClientRect().width > 2 * width, {}, fitted.width);
  const zoomed = await box();
  await page.mouse.down();
  await page.mouse.move(340, 200, { steps: 4 });
  await page.mouse.up();
  assert.equal(Math.round((await box()).x - zoomed.x), 40);
});

// Starts `frac watch` on a scene in a scratch folder, and opens its page in Chromium.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import puppeteer from "puppeteer-core";

export const launch = () => puppeteer.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: ["--no-sandbox"] });

/** @param {import("puppeteer-core").Browser} browser @param {string} source */
export async function preview(browser, source, name = "a.frac") {
  const folder = mkdtempSync(join(tmpdir(), "frac-"));
  /** @param {string} text */
  const save = (text) => writeFileSync(join(folder, name), text);
  save(source);
  const watcher = spawn("frac", ["watch", name, "--port", "0"], { cwd: folder });
  let said = "";
  watcher.stderr.on("data", (text) => (said += text));
  while (!said.includes("\n")) await once(watcher.stderr, "data");
  const address = String(said.match(/http:\S+/));
  const context = await browser.createBrowserContext({ downloadBehavior: { policy: "allow", downloadPath: join(folder, "downloads") } });
  await context.overridePermissions(address, ["clipboard-read", "clipboard-sanitized-write"]);
  const page = await context.newPage();
  /** Uncaught errors, and whatever the page's policy has blocked. @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
  await page.setViewport({ width: 1280, height: 760 });
  await page.goto(address);

  /** Waits until the server has finished what the page last asked for, and the page shows that. */
  const settled = () =>
    page.waitForFunction(
      async (path) => {
        const [{ request }, state] = [await import(path), await (await fetch("?after=")).json()];
        /** @param {unknown} value */
        const text = (value) =>
          JSON.stringify(value, (_, part) => (typeof part === "number" ? part.toPrecision(9) : part?.constructor === Object ? Object.entries(part).sort() : part));
        const isCurrent = text({ ...state.request, author: "" }) === text({ ...request, author: "" });
        const picture = /** @type {HTMLImageElement} */ (document.getElementById("picture"));
        const sent = state.news.find((/** @type {string[]} */ [topic]) => topic === "picture")?.[1].png;
        return isCurrent && state.version > 1 && !state.isBuilding && picture.complete && (!sent || picture.src.endsWith(sent));
      },
      { polling: 50, timeout: 120_000 },
      "./connection.js",
    );
  await settled();
  return {
    folder, address, page, faults, save, settled,
    /** Sets an input as a hand would. @param {string} selector @param {string | number} value */
    set: (selector, value) =>
      page.$eval(selector, (input, value) => Object.assign(input, { value }).dispatchEvent(new Event("input")), value),
    lines: () => page.$$eval("#lines li", (lines) => lines.map((line) => line.textContent ?? "")),
    /** The PNG that is shown. */
    picture: async (id = "picture") => Buffer.from(await page.$eval(`img#${id}`, (image) => image.src.split(",")[1]), "base64"),
    /** Drags from the middle of an element. @param {string} selector @param {number} right @param {number} down */
    async drag(selector, right, down) {
      const { x, y, width, height } = await page.$eval(selector, (target) => target.getBoundingClientRect().toJSON());
      await page.mouse.move(x + width / 2, y + height / 2);
      await page.mouse.down();
      await page.mouse.move(x + width / 2 + right, y + height / 2 + down, { steps: 4 });
      await page.mouse.up();
    },
    async close() {
      await context.close();
      watcher.kill();
      rmSync(folder, { recursive: true });
    },
  };
}

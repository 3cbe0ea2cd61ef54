// A benchmark: the milliseconds from moving a starter's first slider until the page has loaded a new picture.

import { execFileSync } from "node:child_process";
import { launch, preview } from "./browser.js";

const browser = await launch();
const starters = String(execFileSync("frac", ["new"])).split("\n\n")[1].match(/(?<=^ {2})\w+/gm) ?? [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : starters) {
  const { page, close } = await preview(browser, String(execFileSync("frac", ["new", name])));
  const times = [];
  for (let run = 0; run < (name === "cloud" ? 3 : 9); run++) {
    const time = await page.$eval("aside input[type=range]", (slider, run) => {
      const start = performance.now();
      slider.stepUp(run % 2 ? 1 : -1);
      slider.dispatchEvent(new Event("input"));
      return new Promise((done) => document.getElementById("picture")?.addEventListener("load", () => done(performance.now() - start)));
    }, run);
    times.push(Math.round(Number(time)));
    // A sharper picture of this change must not be taken for the first of the next.
    await page.waitForFunction(() => document.getElementById("status")?.textContent === "up to date", { polling: 200, timeout: 120_000 });
    await new Promise((resume) => setTimeout(resume, 200));
  }
  times.sort((a, b) => a - b);
  console.log(`${name.padEnd(10)} median ${times[times.length >> 1]}, from ${times[0]} to ${times.at(-1)}`);
  await close();
}
await browser.close();

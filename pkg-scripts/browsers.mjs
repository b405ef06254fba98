// Finds the browsers that the tests drive, and installs the missing ones after saying so.

import { aptInstall } from "./setup.mjs";
import { say, which } from "./shell.mjs";

export const findChromium = () => process.env.CHROMIUM ?? which("chromium", "chromium-browser", "google-chrome");
export const findFirefox = () => process.env.FIREFOX ?? which("firefox-esr", "firefox");
export const findWebKit = () => ({ driver: which("WebKitWebDriver"), xvfb: which("Xvfb") });

export function ensureChromium() {
  const findDriver = () => process.env.CHROMEDRIVER ?? which("chromedriver");
  if (!findChromium() || !findDriver()) aptInstall(["chromium", "chromium-driver"], "Testing in a browser");
  return { chromium: findChromium(), chromedriver: findDriver() };
}

export function ensureFirefox() {
  if (!findFirefox()) aptInstall(["firefox-esr"], "Testing in Firefox");
}

/** Says whether WebKitGTK can be driven. It exists only for Linux. */
export function ensureWebKit() {
  if (Object.values(findWebKit()).every(Boolean)) return true;
  if (process.platform !== "linux") {
    say("skipped: the tests in WebKit need Linux.");
    return false;
  }
  aptInstall(["webkit2gtk-driver", "xvfb"], "Testing in WebKit");
  return true;
}

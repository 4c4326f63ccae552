// Finds the browsers that the tests drive: by a setting, then on PATH. Where it can, it installs a missing one.

import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from '@playwright/test';
import { run } from './shell.mjs';

const BROWSERS = {
  chromium: {
    setting: 'POCKETGRAPH_CHROMIUM',
    commands: ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'],
    debian: ['chromium'],
  },
  firefox: { setting: 'POCKETGRAPH_FIREFOX', commands: ['firefox-esr', 'firefox'], debian: ['firefox-esr'] },
  webkit: {
    setting: 'POCKETGRAPH_WEBKIT_DRIVER',
    commands: ['WebKitWebDriver'],
    debian: ['webkit2gtk-driver', 'xvfb', 'xauth'],
  },
};

/** The path of `chromium`, `firefox` or `webkit`'s driver, if there is one. */
export function findBrowser(name) {
  const { setting, commands } = BROWSERS[name];
  const chosen = process.env[setting];
  if (chosen && !existsSync(chosen)) throw new Error(`${setting} is ${chosen}, which does not exist.`);
  const folders = (process.env.PATH ?? '').split(delimiter);
  const onPath = commands.flatMap((command) => folders.map((folder) => join(folder, command)));
  return chosen || [...onPath, ...(name === 'chromium' ? [chromium.executablePath()] : [])].find(existsSync);
}

/** Chromium can be installed anywhere; the others only by root on Debian. */
export function installBrowsers(names) {
  const missing = names.filter((name) => !findBrowser(name));
  if (missing.length === 0) return;
  if (process.getuid?.() === 0 && existsSync('/etc/debian_version')) {
    const packages = missing.flatMap((name) => BROWSERS[name].debian);
    run('apt-get', ['update', '-qq']);
    run('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...packages], {
      env: { DEBIAN_FRONTEND: 'noninteractive' },
    });
  } else if (missing.includes('chromium')) run('playwright', ['install', '--no-shell', 'chromium']);
}

/** Playwright's `launchOptions` for the Chromium that was found. `switched` turns features on or off, by name. */
export function chromiumOptions(switched = {}) {
  // Each new window would spend seconds of CPU on preparing its address bar's pop-ups, headless or not.
  const features = 'WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PaintHolding,OptimizationHints';
  const named = (isOn) => Object.keys(switched).filter((feature) => switched[feature] === isOn);
  const args = ['--disable-gpu', '--disable-quic', `--disable-features=${[features, ...named(false)].join()}`];
  if (named(true).length) args.push(`--enable-features=${named(true).join()}`);
  return { executablePath: findBrowser('chromium'), args };
}

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { DOUBLE } from "./programs";
import { suite } from "./suite";

const check = suite({
  isBare: true,
  files: {
    "double.imp": DOUBLE,
    ".vscode/settings.json": JSON.stringify({ "imp.server.path": "./server.sh" }),
    "server.sh": '#!/bin/sh\ntouch "$(dirname "$0")/was-run"\n',
  },
});

check(
  "an untrusted workspace's server is not run, and the bundled one installs and verifies",
  async (window, folder) => {
    await window.see(".statusbar-item", "Restricted Mode");
    await window.openFile("double.imp");
    await (await window.see(".notification-toast .monaco-button", "Install")).click();
    await window.see(".notification-toast", "Installing the IMP server");
    await window.seeNo(".notification-toast", "Installing the IMP server");
    await window.seeGutter("verified", "verified");
    assert.equal(existsSync(`${folder}/was-run`), false);
  },
);

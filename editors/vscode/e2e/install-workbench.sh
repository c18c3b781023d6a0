#!/usr/bin/env bash
# Installs code-server, which is the real VS Code workbench, into the folder given.
# It brings its own Node, since it needs a newer one than the extension's build does.
set -euo pipefail
mkdir -p "$1"
cd "$1"
root=$PWD
node_package=node-linux-$(node -p process.arch)

install() { npm install --ignore-scripts --no-audit --no-fund --loglevel=error "$@"; }

echo '{"private": true}' > package.json
install --save-exact code-server@4.139.1 "$node_package@24.24.0" node-gyp@11.5.0
ln -sfn "node_modules/$node_package" node
export PATH=$root/node/bin:$PATH

cd node_modules/code-server/lib/vscode
install --omit=dev
(cd extensions && install --omit=dev)
# The workbench does not start without these two native modules.
for module in @vscode/spdlog @vscode/native-watchdog; do
  "$root/node_modules/.bin/node-gyp" rebuild --loglevel=error -C "node_modules/$module" --nodedir="$root/node" > /dev/null
done

#!/usr/bin/env bash
# Installs a wheel in a fresh environment and runs the main job from it, outside the checkout, with no variables
# set and, where the system lets us, no network.  Usage: check_wheel.sh WHEEL [PYTHON]
set -euo pipefail

wheel=$(realpath "$1")
demo=$(realpath "$(dirname "$0")/../examples/demo.py")
# Kernels are cached by their source's digest, so the tests that follow need not compile them again.
cache=${SATORBIT_CACHE_DIR:-$HOME/.cache/satorbit}
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

"${2:-python3}" -m venv "$folder/venv"
"$folder/venv/bin/pip" install --quiet --no-compile "$wheel"
cp "$demo" "$folder"
cd "$folder"

bare=(env -i "SATORBIT_CACHE_DIR=$cache")
if unshare --map-root-user --net true 2>/dev/null; then
    bare=(unshare --map-root-user --net "${bare[@]}")
fi
"${bare[@]}" venv/bin/satorbit --version
"${bare[@]}" venv/bin/python demo.py output
test -s output/lageos.json -a -s output/fit.png -a -s output/tonight.csv
echo "The wheel runs the main job."

# What the scripts of this folder share. Each sources it first, and can be run alone.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
export MSBUILDDISABLENODEREUSE=1

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# Runs a command, having checked that a page of the manual gives it. Further words are added to it.
from_manual() {
    grep --quiet --fixed-strings --line-regexp -- "$2" "$checkout/$1" || { echo "$1 no longer has the line: $2" >&2; return 1; }
    bash -c "$2 \"\$@\"" bash "${@:3}"
}

# holds FILE CONDITION: a condition in Python on a result's JSON, whose fields are its variables.
holds() {
    python3 -c '
import json, sys
fields = json.load(open(sys.argv[1]))
sys.exit(0 if eval(sys.argv[2], dict(fields)) else f"Not true: {sys.argv[2]}\n{fields}")' "$@"
}

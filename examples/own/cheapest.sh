#!/bin/sh
# A command: it reads the knapsack from $1, and writes the chosen items to $2, cheapest first.
if grep -q '[0-9]\{15\}' "$1"; then
    echo "refuse awk works in floats, which cannot hold these numbers" >"$2"
    exit
fi
read -r goal _ limit <"$1"
awk 'NR > 1 { print $2, $1, NR - 2 }' "$1" | sort -n | awk -v goal="$goal" -v limit="$limit" '
    goal == "pack" && spent + $1 <= limit || goal == "cover" && gained < limit { spent += $1; gained += $2; print $3 }
' >"$2"

#!/bin/sh
# An outside executable: it reads the knapsack from $1, and writes the chosen items to $2, cheapest first.
read -r goal _ limit <"$1"
awk 'NR > 1 { print $2, $1, NR - 2 }' "$1" | sort -n | awk -v goal="$goal" -v limit="$limit" '
    goal == "pack" && spent + $1 <= limit || goal == "cover" && gained < limit { spent += $1; gained += $2; print $3 }
' >"$2"

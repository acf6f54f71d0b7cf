#!/bin/sh
# A user's executable, as written for release 2. It prints what it is given, and chooses all items but the dearest.
# Arguments: INPUT OUTPUT [PARAMETER SEED PIPE]
echo "saw first line = $(head -n 1 "$1")"
echo "saw items = $(tail -n +2 "$1" | sort -n | paste -s -d , -)"
chosen=$(awk 'NR > 1 { print $2, NR - 2 }' "$1" | sort -n | head -n 2 | cut -d ' ' -f 2 | paste -s -d ' ' -)
if [ $# -gt 2 ]; then
    echo "saw parameter = $3"
    echo "saw seed = $4"
    echo "saw file = $(cat note.txt)"
    [ -p "$5" ] && echo "saw report = a named pipe"
    printf 'answer %s\ncount moves 1500\n' "$chosen" >"$5"
fi
echo "$chosen" >"$2"

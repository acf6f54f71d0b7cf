#!/bin/sh
# A user's server. It prints what it is given, takes nothing to pack, and refuses to cover.
while read -r request rest; do
    case $request in
    set) echo "saw setting = $rest" && echo ready ;;
    load) sed 's/^/saw line = /' "$rest" && if grep -q cover "$rest"; then echo refuse; else echo ready; fi ;;
    solve) printf 'answer\nbound 999\ndone\n' ;;
    answer) printf 'count moves 7\nanswer\n' ;;
    esac
done

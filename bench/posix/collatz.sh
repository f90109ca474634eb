# `until`, `test` with `-a` and `!`, and arithmetic that assigns.
longest=0 start=0
until test "$start" -ge 1000; do
    : $((start += 1))
    n=$start steps=0
    while [ "$n" -ne 1 -a ! "$steps" -gt 1000 ]; do
        n=$((n % 2 ? 3 * n + 1 : n / 2)) steps=$((steps + 1))
    done
    if test "$steps" -gt "$longest"; then longest=$steps; fi
done
echo "$longest"

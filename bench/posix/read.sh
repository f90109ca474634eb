# `while read` from a file and from a pipe.
errors=0 bytes=0
while read -r _ _ _ _ status size _; do
    [ "$status" -ge 500 ] && errors=$((errors + 1))
    bytes=$((bytes + size))
done <short.log
head -n 5000 short.log | {
    while IFS= read -r line; do length=$((length + ${#line})); done
    echo "$errors $bytes $length"
}

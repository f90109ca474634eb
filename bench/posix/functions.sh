# Function calls with arguments, locals and statuses.
is_even() { return $(($1 & 1)); }
add() {
    local a="$1" b="$2"
    total=$((a + b))
}
total=0 i=0
while [ "$i" -lt 120000 ]; do
    if is_even "$i"; then add "$total" "$i"; else add "$total" 1; fi
    i=$((i + 1))
done
echo "$total"

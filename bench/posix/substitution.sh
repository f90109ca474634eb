# `$(function)`
stem() {
    local name="${1##*/}"
    echo "${name%.*}"
}
i=0 length=0
while [ "$i" -lt 1500 ]; do
    name=$(stem "/a/b/file$i.txt")
    padded=$(printf '%08d' "$i")
    length=$((length + ${#name} + ${#padded}))
    i=$((i + 1))
done
echo "$length"

# `$(function)`, where the function sets globals, redirects or nests.
larger() {
    best=$1
    [ "$2" -gt "$best" ] && best=$2
    echo "$best"
}
joined() {
    list=
    for item; do list="$list${list:+,}$item"; done
    echo "joined $# items" >/dev/null
    printf '%s\n' "$list"
}
lookup() { eval "echo \"\$$1\""; }
i=0 top=0
while [ "$i" -lt 300 ]; do
    top=$(larger "$top" $((i * 37 % 101)))
    text=$(joined a "$(lookup top)" "$i")
    i=$((i + 1))
done
echo "$top $text"

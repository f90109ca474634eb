# Small tools in substitutions.
for i in $(seq 100); do
    name=$(basename "/a/b/file$i.txt" .txt)
    printf '%s\n' "$name" b a | sort | sed 's/file/item/' | head -n 3 | wc -c
    echo "$i $name" | awk '{ print $2, $1 * 2 }' | grep 1
done | md5sum

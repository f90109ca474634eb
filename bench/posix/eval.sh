# `eval` as a poor man's array.
i=0 sum=0
while [ "$i" -lt 60000 ]; do
    eval "item_$((i % 500))=\$i"
    eval "value=\${item_$((i * 7 % 500)):-0}"
    sum=$((sum + value))
    i=$((i + 1))
done
echo "$sum"

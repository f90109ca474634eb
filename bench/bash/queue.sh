# A breadth-first search on a grid, with slices and splitting into arrays.
size=90 queue=(0) distance=(0) head=0
while ((head < ${#queue[@]})); do
    cell=${queue[head++]}
    for next in $((cell + 1)) $((cell + size)); do
        ((next >= size * size || next % 13 == 5)) && continue
        [[ -n ${distance[next]} ]] && continue
        distance[next]=$((distance[cell] + 1))
        queue+=("$next")
    done
done
for ((i = 0; i < 10000; i++)); do
    words=(alpha "beta $i" gamma delta)
    rest=("${words[@]:1}")
    joined="${rest[*]}"
done
echo "${#queue[@]} ${distance[size * size - 1]} $joined"

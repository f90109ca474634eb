# Associative arrays.
typeset -A count
for ((i = 0; i < 100000; i++)); do
    key=user$((i * 31 % 5000))
    count[$key]=$((${count[$key]:-0} + i))
done
for key in "${!count[@]}"; do ((sum += ${count[$key]})); done
echo "${#count[@]} $sum"

# A sieve, and an insertion sort.
for ((i = 2; i < 100000; i++)); do
    [[ ${composite[i]} ]] && continue
    primes+=("$i")
    for ((j = 2 * i; j < 100000; j += i)); do composite[j]=1; done
done
for ((i = 0; i < 400; i++)); do
    value=$((i * 7919 % 1009))
    for ((j = i; j > 0 && sorted[j - 1] > value; j--)); do sorted[j]=${sorted[j - 1]}; done
    sorted[j]=$value
done
for prime in "${primes[@]}"; do ((sum += prime)); done
echo "${#primes[@]} $sum ${sorted[200]}"

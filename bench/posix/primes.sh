# Nested loops with `$name` inside arithmetic, `&&` and `break`.
count=0 n=2
while [ $n -lt 20000 ]; do
    d=2 prime=yes
    while [ $(($d * $d)) -le $n ]; do
        [ $(($n % $d)) = 0 ] && { prime=no; break; }
        d=$(($d + 1))
    done
    [ "$prime" = yes ] && count=$((count + 1))
    n=$((n + 1))
done
echo "$count"

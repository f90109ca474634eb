# Walking through a string one character at a time.
vowels=0 i=0
while [ "$i" -lt 700 ]; do
    rest="The quick brown fox number $i jumps over the lazy dog" reversed=
    while [ -n "$rest" ]; do
        letter=${rest%"${rest#?}"}
        rest=${rest#?}
        case $letter in [aeiou]) vowels=$((vowels + 1)) ;; esac
        reversed=$letter$reversed
    done
    i=$((i + 1))
done
echo "$vowels $reversed"

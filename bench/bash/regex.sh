# `=~` with groups.
pattern='^([a-z]+)-([0-9]+)\.([0-9]+)$'
for ((i = 0; i < 20000; i++)); do
    if [[ package-$i.$((i % 7)) =~ $pattern ]]; then ((matches++)); fi
    [[ id$i =~ 7[0-9]$ ]] && ((matches++))
done
echo "$matches"

# Counting the words of a file in an associative array.
typeset -A seen bytes
while read -r address _ method path status size _; do
    path=${path%%\?*}
    ((seen[$address]++))
    bytes["$method $path"]=$((${bytes["$method $path"]:-0} + size))
    [[ ${seen[$status]+set} ]] || seen[$status]=0
done <short.log
echo "${#seen[@]} ${#bytes[@]} ${bytes[GET /login]}"

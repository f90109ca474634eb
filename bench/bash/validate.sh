# `=~` on the lines of a file, with several patterns.
address='^([0-9]{1,3}\.){3}[0-9]{1,3} ' request='(GET|POST) (/[a-z/.]*)\?id=([0-9]+)'
while IFS= read -r line; do
    [[ $line =~ $address ]] && ((valid++))
    [[ $line =~ $request ]] && ((requests++))
    [[ $line =~ [[:space:]](404|5[0-9][0-9])[[:space:]] ]] && ((errors++))
done <short.log
echo "$valid $requests $errors"

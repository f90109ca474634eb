# `while read` with its own separator, from a file and from here-documents.
total=0
while IFS='?=' read -r request key rest; do
    case $request in *POST*) total=$((total + ${#rest})) ;; esac
done <short.log
i=0
while [ "$i" -lt 3000 ]; do
    IFS=, read -r name size <<END
file$i,$((i * 3))
END
    total=$((total + size + ${#name}))
    i=$((i + 1))
done
echo "$total $key"

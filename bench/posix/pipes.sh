# Programs in pipelines and subshells, found on PATH.
i=0 length=0
while [ "$i" -lt 60 ]; do
    name=$(echo "File $i" | tr ' ' _)
    directory=`dirname "/a/b/$name"`
    (cd / && expr "$i" + 1 >/dev/null)
    head -n 3 short.log | grep -q GET && length=$((length + ${#name} + ${#directory}))
    i=$((i + 1))
done
echo "$length"

# Many small pipelines.
for i in $(seq 100); do
    echo "item $i" | tr a-z A-Z | cut -d ' ' -f 2
done | md5sum

# `printf` to a file.
i=0
while [ "$i" -lt 80000 ]; do
    printf '%s,%05d,%-8s,%x\n' row "$i" name "$i"
    i=$((i + 1))
done >report.csv
cksum <report.csv

# A log function that appends to a file.
log() {
    level=$1; shift
    printf '[%-5s] %s\n' "$level" "$*" >>run.log
}
: >run.log
i=0
while [ "$i" -lt 10000 ]; do
    log INFO step "$i" of many
    echo "detail $i" >>run.log
    command -v log >/dev/null 2>&1
    i=$((i + 1))
done
cksum <run.log

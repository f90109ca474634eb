# Trimming and `case`.
sources=0 others=0 length=0 i=0
while [ "$i" -lt 25000 ]; do
    for path in "/usr/src/project/lib/file$i.c" "/etc/service.d/$i.conf" "/var/log/old/$i.tar.gz"; do
        name=${path##*/} directory=${path%/*}
        case $name in
            *.c | *.h) sources=$((sources + 1)) stem=${name%.?} ;;
            [0-9]*.conf) stem=${name%%.*} ;;
            *) others=$((others + 1)) stem=${name#*.} ;;
        esac
        length=$((length + ${#stem} + ${#directory}))
    done
    i=$((i + 1))
done
echo "$sources $others $length"

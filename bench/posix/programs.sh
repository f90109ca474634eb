# Starting programs, alone and in a substitution.
i=0
while [ "$i" -lt 150 ]; do
    /bin/true
    /bin/cat /dev/null >/dev/null
    last=$(/bin/echo "$i")
    i=$((i + 1))
done
echo "$last"

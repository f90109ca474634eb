# shellcheck shell=bash
# What the topics share. In them the name of a network applet is pith's, and `real NAME` is the machine's program.

: "${pith:?start the topics with tests/net/run}" "${peers:?}"
# shellcheck disable=SC2034 # the topics use it
here=$PWD/tests/net
real_path=/usr/sbin:/usr/bin:/sbin:/bin:$peers/usr/sbin
passed=0 failed=0
trap 'echo "$passed passed, $failed failed"' EXIT
unset {http,https,all,no}_proxy {HTTP,HTTPS,ALL,NO}_PROXY SSL_CERT_{FILE,DIR} CURL_CA_BUNDLE LOCALDOMAIN RES_OPTIONS
export LC_ALL=C HOME=/tmp PATH=/tmp/bin:$real_path

mkdir /tmp/{bin,etc,work,proc}
cp "$pith" /tmp/bin/pith
for name in getent hostname httpd ifconfig ifdown ifup ip nc netstat nslookup ntpd ping ping6 route udhcpc wget; do
    ln -s pith "/tmp/bin/$name"
done
cp -a /etc/{passwd,group,alternatives,iproute2,ld.so.cache} /tmp/etc
printf '%s\n' 'ssh 22/tcp' 'domain 53/tcp' 'domain 53/udp' 'http 80/tcp www # the web' >/tmp/etc/services
printf '%s\n' '127.0.0.1 localhost' >/tmp/etc/hosts
printf '%s\n' 'multi on' >/tmp/etc/host.conf
printf '%s\n' 'hosts: files dns' >/tmp/etc/nsswitch.conf
mount --bind /tmp/etc /etc
mount -t tmpfs tmpfs /run
[[ ! -d /usr/share/udhcpc ]] || mount -t tmpfs tmpfs /usr/share/udhcpc
mount -t proc proc /tmp/proc
cd /tmp/work || exit

real() {
    PATH=$real_path "$@"
}

# Sets one of the kernel's variables for this network namespace.
set_net() {
    echo "$2" >"/tmp/proc/sys/net/$1"
}

judge() {
    # shellcheck disable=SC2053 # it is a pattern
    if [[ $3 == $2 ]]; then
        ((++passed))
    else
        ((++failed))
        printf 'FAILED, line %s: %s\n--- expected\n%s\n--- got\n%s\n' "${BASH_LINENO[-2]}" "$1" "$2" "$3"
    fi
}

# What a command prints on both streams, and then its status if that is not 0.
outcome() {
    "$@" 2>&1 || echo "status $?"
}

# Checks the outcome of a command against the pattern $1.
expect() {
    judge "${*:2}" "$1" "$(outcome "${@:2}")"
}

# Checks that pith's command has the outcome that the real one has.
same() {
    judge "$*" "$(outcome real "$@" | sed 's/[][*?\\]/\\&/g')" "$(outcome "$@")"
}

# Checks that a command succeeds before long.
eventually() {
    local deadline=$((SECONDS + 120))
    until "$@" >/dev/null 2>&1 || ((SECONDS > deadline)); do
        sleep 0.05
    done
    judge "$*" 'in time' "$( ((SECONDS > deadline)) || echo in time)"
}

listens() {
    [[ $(ss -Hlntu "sport = :$1") ]]
}

# Starts a server, and waits until it has the port $1.
serve() {
    "${@:2}" >>"/tmp/server.$1" 2>&1 &
    eventually listens "$1"
}

as_nobody() {
    setpriv --reuid 65534 --regid 65534 --clear-groups "$@"
}

# Makes a second network, which `far` runs commands in. Its end of the link is 192.0.2.1, and ours is eth0.
add_far_side() {
    touch /run/far
    unshare --net=/run/far true
    real ip link add eth0 address 02:00:00:00:00:02 type veth peer name far0 netns /run/far
    far ip address add 192.0.2.1/24 dev far0
    far ip link set far0 up
}

far() {
    real nsenter --net=/run/far "$@"
}

# Starts nginx with standard input as the inside of its `http` block, and waits for the port $1.
start_nginx() {
    {
        echo 'daemon off; master_process off; user root; pid /tmp/nginx.pid; events {} http { access_log off;'
        printf '%s_temp_path /tmp/nginx;\n' client_body proxy fastcgi uwsgi scgi
        cat
        echo '}'
    } >/tmp/nginx.conf
    serve "$1" nginx -e stderr -c /tmp/nginx.conf
}

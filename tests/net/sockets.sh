#!/usr/bin/env bash
# nc, ping, netstat and ntpd, against the kernel, curl, nginx, net-tools and chrony.
# shellcheck disable=SC2016 # nginx and inner shells expand these
source tests/net/common.bash

start_nginx 80 <<<'server { listen 80; listen [::1]:80; return 200 "$remote_addr $remote_port"; }'
request=$'GET / HTTP/1.0\r\n\r'
expect 'HTTP/1.1 200 OK*127.0.0.1 *' nc localhost http <<<"$request"
expect '*127.0.0.5 4321' nc -4 -n -N -s 127.0.0.5 -p 4321 127.0.0.1 80 <<<"$request"
expect '*::1 *' nc -6 localhost 80 <<<"$request"
expect '' nc -z localhost 80 -w3
expect 'status 1' nc -z -w 3 localhost 81
expect $'*port 79: Connection refused\nlocalhost (127.0.0.1:80) open' nc -zv localhost 79-80
expect '*Connection refused*status 1' nc localhost 81
expect "nc: bad address 'nowhere'*status 1" nc nowhere 80
expect "nc: bad port '70000'*status 1" nc localhost 70000
expect '' nc -d -w 0.2 localhost 80

printf 'HTTP/1.0 200 OK\r\n\r\nfrom nc' | nc -l -p 81 >heard &
eventually listens 81
expect 'from nc' curl -s localhost:81/path
wait $!
expect 'GET /path *' cat heard

# Much data both ways at once, and a peer that has finished sending before we begin.
head -c 30000000 /dev/urandom >large
serve 82 nc -lk -p 82 -e cat
expect '' bash -c 'nc localhost 82 <large | cmp - large'
nc -l 127.0.0.1 83 >copy </dev/null &
eventually listens 83
expect '' bash -c '{ sleep 0.3; cat large; } | nc localhost 83'
wait $!
expect '' cmp copy large
serve 84 nc -lk -p 84 -e sleep 500
expect '' nc -q 0.2 localhost 84 <<<text
serve 85 nc -lkv 85
nc localhost 85 <<<one && nc localhost 85 <<<two
eventually grep -z 'listening.*connect to.*one.*two' /tmp/server.85

serve 86 nc -ul -p 86 -e head -n 1
echo datagram | nc -u localhost 86 >echoed &
eventually grep datagram echoed
kill $!
serve 88 nc -uld -p 88
expect '' nc -u -w0 localhost 88 <<<counted
eventually grep counted /tmp/server.88
expect 'status 1' nc -uz -w 30 127.0.0.1 87

add_far_side
real ip address add 192.0.2.2/24 dev eth0
real ip link set eth0 up
summary=$'\n\n--- * ping statistics ---\n'
expect $'PING localhost (127.0.0.1): 56 data bytes\n64 bytes from 127.0.0.1: seq=0 ttl=64 time=*.??? ms\n*seq=1 * ms'"$summary"$'2 packets transmitted, 2 packets received, 0% packet loss\nround-trip min/avg/max = * ms' \
    ping -4 -n -c2 -i 0.01 localhost
expect '*3008 bytes from 192.0.2.1: *' ping -c1 -W 60 -s 3000 -t 5 -I eth0 192.0.2.1
expect '*64 bytes from ::1: seq=0 ttl=64 *' ping6 -c1 localhost
expect "PING * bytes$summary"'1 packets transmitted, 1 *' ping -6 -q -c1 -I ::1 ::1
expect '*1 packets transmitted, 0 packets received, 100% packet loss?status 1' ping -c1 -W 0.2 192.0.2.9
expect '*100% packet loss?status 1' ping -w 0.2 192.0.2.9
expect '*Network is unreachable*status 1' ping -c1 198.51.100.1
expect '*permission denied*status 1' as_nobody ping -c1 localhost
set_net ipv4/ping_group_range '0 65535'
expect '*64 bytes from 127.0.0.1: seq=0 ttl=64 *' as_nobody ping -c1 localhost
expect '*64 bytes from ::1: seq=0 ttl=64 *' as_nobody ping -c1 ::1
env --default-signal=INT ping localhost >pings &
eventually grep seq=0 pings
kill -INT $! && wait $!
expect '*packets transmitted*' cat pings

# chrony serves the time without touching the clock, and ntpd runs as a user who cannot set it.
chrony() {
    serve "$1" chronyd -dx -u root "port $1" 'cmdport 0' 'bindcmdaddress /' "pidfile /run/$1" 'allow 127.0.0.0/8' "${@:2}"
}
chrony 123 'local stratum 7'
chrony 124
expect 'ntpd: reply from localhost: offset:[+-]?.?????? delay:?.?????? strat:7' as_nobody ntpd -wqg -p localhost
expect '*no server: name one*status 1' as_nobody ntpd -q
echo 'server 127.0.0.1 iburst' >/etc/ntp.conf
expect '*reply from 127.0.0.1*cannot set the clock: Operation not permitted*status 1' as_nobody ntpd -dnq -S true
expect '*cannot set the clock*status 1' as_nobody ntpd
expect '*-N: Permission denied*status 1' as_nobody ntpd -N
expect '*does not know the time*refused*no server gave the time*status 1' as_nobody ntpd -q -p localhost:124 -p localhost:9

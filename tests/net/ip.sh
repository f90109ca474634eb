#!/usr/bin/env bash
# ip, ifconfig, route and netstat against iproute2 and net-tools: the same changes must make the same state, and one
# state must print the same.
# shellcheck disable=SC2016 # inner shells and perl expand these
source tests/net/common.bash

# Without automatic IPv6 addresses nothing changes by itself.
start='echo 1 >/tmp/proc/sys/net/ipv6/conf/default/addr_gen_mode
ip link set lo up
ip link add va address 02:00:00:00:00:01 type veth peer name vb address 02:00:00:00:00:02
ip link set dev va up; ip l s vb up
until [[ $(ip -br link show type veth | grep -c " UP ") == 2 ]]; do sleep 0.05; done
ip addr add 192.0.2.2/24 brd + dev va
'
state='{ ip -d link; ip addr; ip route show table all; ip neigh; } | sed -E "s/(_timer|lft) +[0-9.]+/\1/g"'
# Runs commands in two new namespaces, with the real tools in one and pith's in the other.
same_effect() {
    local script="{ $start $1"$'\n'"} 2>&1; echo status \$?; PATH=$real_path; $state"
    judge "$1" '' "$(diff <(real unshare -n bash -c "$script") <(unshare -n bash -c "$script"))"
}

while read -r commands; do
    same_effect "$commands"
done <<'END'
ip link add name vc address 02:00:00:00:00:03 mtu 1400 type veth peer vd address 02:00:00:00:00:04
ip link add br0 address 02:00:00:00:00:05 type bridge stp_state 1 forward_delay 400
ip link add br0 address 02:00:00:00:00:05 type bridge; ip link set vb master br0; ip link set vb nomaster
ip link add d0 address 02:00:00:00:00:06 type dummy
ip link add link va name va.5 type vlan id 5
ip link add va type bridge
ip link add x type nonsense
ip link set va mtu 1300 txqueuelen 7 promisc on multicast off allmulticast on alias 'a b' address 02:00:00:00:00:07
ip link delete vb
ip link set absent up
ip -4 addr add local 198.51.100.1/255.255.255.128 broadcast 198.51.100.77 dev va label va:1 scope link
ip a a dev vb 198.51.100.1 peer 198.51.100.2/32 metric 5 noprefixroute; ip a a 127.1.0.1/16 dev vb
ip addr add 192.0.2.3/24 dev va valid_lft 500 preferred_lft 400; ip addr replace 192.0.2.4/24 dev va
ip addr add 192.0.2.2/24 dev va
ip addr add 192.0.2.300/24 dev va
ip addr add 192.0.2.3/24
ip addr del 192.0.2.2/24 dev va
ip addr del 192.0.2.2/25 dev va
ip addr add 192.0.2.3/24 dev va; ip -6 addr add 2001:db8::1/64 dev va nodad; ip addr flush dev va
ip addr add 192.0.2.3/24 dev va; ip addr flush dev va secondary
ip route add default via 192.0.2.1; ip route add 0.0.0.0/0 via 192.0.2.9 dev va metric 7 proto static src 192.0.2.2 mtu 1400
ip route add default via 192.0.2.1; ip route del default dev va; ip route del default dev va
ip route add default via 192.0.2.1; ip route replace default via 192.0.2.7; ip route append default via 192.0.2.8
ip route add 198.51.100.0/24 dev vb table 7; ip route add blackhole 203.0.113/24; ip route add local 198.51.100.9 dev lo
ip route add default nexthop via 192.0.2.7 nexthop via 192.0.2.8 dev va weight 3
ip route add default via 198.51.100.1
ip route add default via 198.51.100.1 dev va onlink; ip route change default via 192.0.2.1
ip -6 route add default dev va; ip route add 2001:db8::/32 via fe80::1 dev va pref high
ip route add default via 192.0.2.1; ip route add 198.51.100.0/24 dev vb; ip route flush dev va
ip neigh add 192.0.2.9 lladdr 02:00:00:00:00:09 dev va; ip n r 192.0.2.8 lladdr 2:0:0:0:0:8 dev va nud stale; ip n f dev va
ip neigh add 192.0.2.9 lladdr 02:00:00:00:00:09 dev va; ip neigh del 192.0.2.9 dev va
ifconfig vb 198.51.100.1 netmask 255.255.255.128 broadcast 198.51.100.77 mtu 1400 txqueuelen 5 hw ether 02:00:00:00:00:08
ifconfig va 198.51.100.1/26; ifconfig va:1 203.0.113.1 up; ifconfig va:2 203.0.113.2; ifconfig va:2 down
ifconfig va 0.0.0.0; ifconfig vb promisc -multicast allmulti
route add default gw 192.0.2.1 dev va; route add -net 198.51.100.0 netmask 255.255.255.0 gw 192.0.2.1; route add -host 203.0.113.1 vb
route add default gw 192.0.2.1; route add default gw 192.0.2.7; route del default gw 192.0.2.1
route add -net 198.51.100.0/24 reject; route -A inet6 add 2001:db8::/32 dev va metric 9
END

set_net ipv6/conf/default/addr_gen_mode 1
real bash -c "$start"
while read -ra words; do
    real ip "${words[@]}"
done <<'END'
link add br0 type bridge
link add vc type veth peer name vd
link set vc master br0 alias text
link property add dev vc altname other altname yet-another
address add 192.0.2.3/24 dev va label va:1
address add 198.51.100.1 peer 198.51.100.2/32 dev vb metric 5 noprefixroute
address add 2001:db8::2/64 dev va nodad
route add default via 192.0.2.1 metric 5 proto dhcp src 192.0.2.2 mtu 1400 onlink dev va
route add 203.0.113.0/25 nexthop via 192.0.2.7 nexthop via 192.0.2.8 weight 2
route add unreachable 203.0.113.128/26
route add 203.0.113.200 dev vb table 7
route add 203.0.113.201 via 192.0.2.1
-6 route add default via 2001:db8::1
neigh add 192.0.2.9 lladdr 02:00:00:00:00:09 dev va
neigh add 2001:db8::9 lladdr 02:00:00:00:00:09 dev va router nud stale
END
while read -ra words; do
    same "${words[@]}"
done <<'END'
ip link
ip -o link show
ip -br l
ip -s link show vc
ip -stats addr show br0
ip link show up
ip link show master br0
ip link show type bridge
ip link show absent
ip a
ip -4 a s va
ip -6 -oneline addr
ip -f inet -o addr show scope global
ip -brief addr
ip -4 -br addr
ip addr show to 192.0.2.0/24 primary
ip addr show label va:*
ip r
ip -o route
ip -6 route list
ip route show dev va
ip route show default
ip route list 0/0
ip route show match 192.0.2.5
ip route show root 203.0.113.0/24
ip route show via 192.0.2.1 proto dhcp
ip route show scope link
ip route show table 7
ip -4 route show table all
ip route show table local type broadcast
ip route get to 192.0.2.5
ip route get 1
ip -o route get 192.0.2.2
ip route get 192.0.2.255 from 192.0.2.3 oif va
ip route get 2001:db8::5
ip route get 203.0.113.129
ip neigh
ip -4 neigh show dev va
ip neigh show nud stale
ip nonsense
ifconfig lo
ifconfig va:1
ifconfig br0
ifconfig -s vc
route -n
route -4 -en
netstat -rn
END
expect 'br0: *lo: *va: *inet6 2001:db8::2  prefixlen 64  scopeid 0x0<global>*va:1: *vd: *' ifconfig -a
expect '*absent: error fetching interface information: Device not found?status 1' ifconfig absent
expect 'lo  *UNKNOWN  *127.0.0.1/8 ' ip --brief -4 address show lo
expect '*default         192.0.2.1  *' route
expect '*::/0                           2001:db8::1                UG   1024 * va*' route -6 -n
expect $'Kernel Interface table\nIface *lo  *65536 * LRU\nva * BMRU\nvb * BMRU' netstat -i
expect '*SIOCDELRT: No such process*status 1' route del -host 203.0.113.77
expect '*Operation not permitted*status 2' as_nobody ip link set va down
expect '*"bogus" is unknown*status 1' ip link set va bogus
touch /run/other && unshare --net=/run/other true
ip link set vd netns /run/other
same ip link show vc
expect 'vd@if*' real nsenter --net=/run/other ip -br link show vd

serve 80 nc -lk -p 80 -e sleep 500
serve 53 nc -ul 127.0.0.1 53
perl -MIO::Socket::UNIX -e '$socket = IO::Socket::UNIX->new(Local => "/run/socket", Listen => 1); sleep 500' &
exec 3</dev/tcp/127.0.0.1/80
eventually test -S /run/socket
eventually pgrep -x sleep
for options in -ltunp -tn -tua -t4n -ltW6 -lw -lxp -ln; do
    same netstat "$options"
done

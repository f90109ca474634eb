#!/usr/bin/env bash
# udhcpc, ifup and ifdown, against dnsmasq at the far end of a link.
# shellcheck disable=SC2016 # the hooks expand these
source tests/net/common.bash

add_far_side
start_server() {
    rm -f server.pid
    far dnsmasq -k -C /dev/null -p 0 -u root -5 -K -x "$PWD/server.pid" -l "$PWD/leases" -8 "$PWD/server.log" --log-dhcp \
        -F 192.0.2.50,192.0.2.60,2m -O 6,192.0.2.1,192.0.2.53 -O 15,test -O 119,a.test,b.test -O 26,1400 "$@" &
    eventually test -s server.pid
    eventually far bash -c 'ss -Hlun | grep :67'
}
stop_server() {
    kill "$(<server.pid)"
    eventually far bash -c '! ss -Hlun | grep :67'
}
# shellcheck disable=SC2120 # `expect` passes one
addresses() {
    real ip -4 -br address show "${1:-eth0}" | tr -s ' ' | cut -d ' ' -f 3- | xargs
}
has_no_address() {
    [[ -z $(addresses) ]]
}
cat >script <<'END'
#!/bin/sh
ip link set "$interface" up
echo "$1" >>events
env >"$1.env"
END
chmod +x script

expect $'udhcpc: broadcasting discover\nudhcpc: no lease, failing\nstatus 1' udhcpc -n -t1 -T 0.1 -s ./script
expect $'deconfig\nleasefail' cat events
expect '*no lease, forking to background' udhcpc -b -t1 -T 0.1 -s true -p pid
kill "$(<pid)"
eventually test ! -e pid
expect '*absent: No such device*status 1' udhcpc -i absent
expect '*bad option*status 1' udhcpc -x lease:soon

# The script's variables, and what the server hears.
start_server -O '17,/root;$(reboot)' -O '12,bad`name' -O 121,198.51.100.0/24,192.0.2.7,0.0.0.0/0,192.0.2.1 -O 224,abc
expect '*lease of 192.0.2.55 obtained from 192.0.2.1, lease time 120' \
    udhcpc -fqB -t0 -r 192.0.2.55 -s ./script -x hostname:box -x 0x3d:00ff -V maker -O rootpath -O mtu -O 224 -S
for line in interface=eth0 ip=192.0.2.55 subnet=255.255.255.0 mask=24 broadcast=192.0.2.255 router=192.0.2.1 domain=test \
    'dns=192.0.2.1 192.0.2.53' 'search=a.test b.test' 'staticroutes=198.51.100.0/24 192.0.2.7 0.0.0.0/0 192.0.2.1' \
    serverid=192.0.2.1 lease=120 mtu=1400 opt224=616263; do
    expect "$line" grep "^${line%%=*}=" bound.env
done
expect 'status 1' grep -E 'reboot|`' bound.env
eventually grep '192.0.2.55 box 00:ff' leases
eventually grep 'vendor class: maker' server.log
expect '*obtained*' udhcpc -qoC -O router -t0 -s ./script -F full.test
expect 'status 1' grep ^dns= bound.env

# With no script. The times of the lease are cut short, so that renewal comes soon.
stop_server && rm leases
start_server -G 02:00:00:00:00:02,192.0.2.52 -O option:T1,3 -O option:T2,6
udhcpc -f -R -t0 -T1 -A1 -p pid -O mtu -H box 2>log &
eventually grep -s nameserver /etc/resolv.conf
expect 192.0.2.52/24 addresses
expect 'default via 192.0.2.1 dev eth0 proto dhcp ' real ip route show default
expect $'search a.test b.test\nnameserver 192.0.2.1\nnameserver 192.0.2.53' cat /etc/resolv.conf
expect '*mtu 1400*' real ip link show eth0
eventually grep -z 'sending renew to server 192.0.2.1.udhcpc: lease of' log
# Another server takes over when the first is gone, and a third refuses the address.
far ip address flush dev far0 && far ip address add 192.0.2.3/24 dev far0
eventually grep -z 'broadcasting renew.*obtained from 192.0.2.3' log
stop_server && rm leases
start_server -G 02:00:00:00:00:02,192.0.2.54
kill -USR1 "$(<pid)"
eventually grep -z 'NAK.*lease of 192.0.2.54' log
eventually bash -c 'ip address | grep 192.0.2.54'
expect 192.0.2.54/24 addresses
kill -USR2 "$(<pid)"
eventually has_no_address
kill -USR1 "$(<pid)"
eventually bash -c 'ip address | grep 192.0.2.54'
kill "$(<pid)" && wait %udhcpc
expect '' addresses
expect '' find . -name pid
eventually grep DHCPRELEASE server.log

mkdir -p /etc/network/{interfaces.d,if-up.d}
printf '%s\n' '#!/bin/sh' 'echo "$IFACE $ADDRFAM $METHOD $MODE $PHASE $IF_MY_WORD" >>hooks' >/etc/network/if-up.d/hook
chmod +x /etc/network/if-up.d/hook
cat >/etc/network/interfaces <<'END'
# A comment.
auto lo one
iface lo inet loopback
source interfaces.d/*.conf

iface one inet static
    pre-up ip link add $IFACE type veth peer name two
    address 198.51.100.2
    netmask 255.255.255.128
    gateway 198.51.100.1
    metric 9
    hwaddress ether 02:00:00:00:00:07
    my-word a \
        b
    post-down ip link delete $IFACE
iface broken inet manual
    up false
iface modem inet ppp
END
printf '%s\n' 'auto eth0' 'iface eth0 inet dhcp' 'hostname box' 'udhcpc_opts -t0' 'iface eth0 inet6 static' \
    'address 2001:db8::2/64' >/etc/network/interfaces.d/eth0.conf
expect '*ip address add 198.51.100.2/25 broadcast + dev one*' ifup -n one
expect '*obtained*' ifup -a
expect 192.0.2.54/24 addresses
expect 198.51.100.2/25 addresses one
expect '*2001:db8::2/64*' real ip address show eth0
expect '*02:00:00:00:00:07*' real ip link show one
expect 'default via 198.51.100.1 metric 9 *' real ip route show default dev one
expect 'one inet static start post-up a  b' grep one hooks
expect '*already configured' ifup one
expect "*'false' failed*status 1" ifup two=broken
expect '*not supported*status 1' ifup modem
expect '*unknown interface absent*status 1' ifup absent
expect '*ip link delete $IFACE' ifdown -v one
expect '*not configured' ifdown one
expect '' ifdown -a
expect '' addresses
expect '' real ip link show up
echo 'address 1' >bad
expect '*bad:1: misplaced*status 1' ifup -f -i bad lo

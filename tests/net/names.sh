#!/usr/bin/env bash
# The resolver, getent and nslookup, against dnsmasq and glibc.
# shellcheck disable=SC2016 # perl and inner shells expand these
source tests/net/common.bash

many=()
for number in {1..60}; do
    many+=("--host-record=many.test,192.0.2.$number")
done
serve 53 real dnsmasq -dRh -C /dev/null -z -a 127.0.0.1 -a ::1 --local=/test/ --local=/in-addr.arpa/ --local=// "${many[@]}" \
    --host-record=both.test,192.0.2.101,2001:db8::1 --host-record=four.test,192.0.2.104 --host-record=four,192.0.2.105 \
    --cname=alias.test,four.test --mx-host=test,four.test,10 --txt-record=test,'a b',c --srv-host=_x._tcp.test,four.test,80,1,2

# Servers that misbehave, each as the last number of its address says.
cat >servers.pl <<'END'
use IO::Socket::INET; use IO::Select;
my $all = IO::Select->new(map { IO::Socket::INET->new(LocalAddr => "127.0.0.$_:53", Proto => 'udp') or die } 2 .. 7);
my $held;
while (my ($socket) = $all->can_read) {
    $socket->recv(my $query, 512);
    my ($id, $question, $kind) = (substr($query, 0, 2), substr($query, 12), $socket->sockhost =~ s/.*\.//r);
    my $empty = sub { $id . pack('n5', $_[0], 1, 0, 0, 0) . $question };
    my $answer = $question !~ /\0\x01\0\x01\z/ ? $empty->(0x8180)
        : $id . pack('n5', 0x8180, 1, 1, 0, 0) . $question . pack('n3NnC4', 0xC00C, 1, 1, 0, 4, 192, 0, 2, $kind);
    $socket->send($empty->(0x8100)) if $kind == 2;                     # does not recurse
    $socket->send($id . pack('n5', 0x8105, 0, 0, 0, 0)) if $kind == 3; # refuses, without the question
    $socket->send($answer) if $kind == 4 && $question !~ /slow/;       # is silent about one domain
    if ($kind == 5) {                                                  # answers only when it has two questions
        if ($held) { $socket->send($_) for $held, $answer }
        $held = $held ? undef : $answer;
    }
    $socket->send($id . pack('n5', 0x8180, 1, 1, 0, 0) . $question . pack('n', 0xC000 + length $query)) if $kind == 6;
}
END
perl servers.pl &
eventually bash -c 'ss -Hlun | grep 127.0.0.7:53'

configure() {
    printf '%s\n' "$@" >/etc/resolv.conf
}
finds() {
    expect "$1 *" getent ahosts "$2"
    expect "$1 *" real getent ahosts "$2"
}

configure 'nameserver 127.0.0.1' 'search test'
for name in four four. alias.test both missing.test 192.0.2.104 192.0.2.200 localhost a..b; do
    same getent hosts "$name"
done
same getent ahosts alias
expect $'192.0.2.101     STREAM both.test\n192.0.2.101     DGRAM  \n192.0.2.101     RAW    ' getent ahostsv4 both
expect '::ffff:192.0.2.104 STREAM four.test*' getent ahostsv6 four
expect 60 bash -c 'getent hosts many.test | wc -l'
hostname alias
same hostname -f
same hostname -i
same hostname -d
LOCALDOMAIN=missing.test finds 192.0.2.105 four
RES_OPTIONS=ndots:0 finds 192.0.2.105 four
RES_OPTIONS=no-aaaa same getent hosts both.test
RES_OPTIONS=no-aaaa same getent ahosts both.test
configure 'nameserver 127.0.0.1'
expect '*Name or service not known*' pith -c ': </dev/tcp/missing.test/9'
expect '*unreachable*' pith -c 'export LOCALDOMAIN=test; : </dev/tcp/both/9'

for first in 2 3; do
    configure "nameserver 127.0.0.$first" 'nameserver 127.0.0.1' 'options timeout:30 attempts:1'
    expect '192.0.2.104 *' timeout 25 getent ahosts four.test
done
configure 'nameserver 127.0.0.7' 'nameserver ::1%1' 'options timeout:2'
finds 192.0.2.104 four.test
configure 'nameserver 127.0.0.4' 'search slow' 'options timeout:2 attempts:1'
finds 192.0.2.4 name
configure 'nameserver 127.0.0.5' 'options attempts:1'
finds 192.0.2.5 name
configure 'nameserver 127.0.0.4' 'nameserver 127.0.0.1' 'options use-vc'
finds 192.0.2.104 four.test
configure 'nameserver 127.0.0.6'
expect 'status 2' getent hosts name
# Nothing answers on this link, so connecting neither succeeds nor fails.
real ip link add one type veth peer name two
real ip address add 198.51.100.1/24 dev one
real ip link set one up && real ip link set two up
real ip neighbour add 198.51.100.2 lladdr 02:00:00:00:00:09 dev one
configure 'nameserver 198.51.100.2' 'nameserver 127.0.0.1' 'options use-vc timeout:2'
expect '192.0.2.104 *' timeout 60 getent ahosts four.test

printf '%s\n' '192.0.2.7 seven.test seven # comment' '192.0.2.8 seven' '2001:db8::7 six' >>/etc/hosts
printf '%s\n' 'tcp 6 TCP' 'udp 17 UDP' >/etc/protocols
echo 'root:*:1:0:99999:7:::' >/etc/shadow
echo 'root:*::' >/etc/gshadow
configure 'nameserver 127.0.0.1' 'search test'
for query in 'hosts seven six 192.0.2.7' passwd 'passwd root 65534 nobody-else' 'group 0 nogroup' 'shadow root' 'gshadow root' \
    services 'services www 53/udp 22 ssh/udp' protocols 'protocols 17 TCP'; do
    # shellcheck disable=SC2086 # they are words
    same getent $query
done
expect '*Unknown database*status 1' getent nothing

start=$'Server:\t\t127.0.0.1\nAddress:\t127.0.0.1:53\n\n'
expect "$start"$'Name:\tboth.test\nAddress: 192.0.2.101\nName:\tboth.test\nAddress: 2001:db8::1' nslookup both
expect "$start"$'alias.test\tcanonical name = four.test\nName:\tfour.test\nAddress: 192.0.2.104' nslookup -type=A alias.test
expect "$start"$'104.2.0.192.in-addr.arpa\tname = four.test' nslookup 192.0.2.104 localhost
expect '*mail exchanger = 10 four.test' nslookup -query=mx test.
expect '*text = "a b" "c"' nslookup -q=txt --vc test.
expect '*service = 1 2 80 four.test' nslookup --querytype=srv _x._tcp.test
expect "*server can't find missing: NXDOMAIN*status 1" nslookup missing
expect '*No answer*status 1' nslookup -type=aaaa four.test
expect '*Non-authoritative answer:*192.0.2.4' nslookup name 127.0.0.4:53
expect '*no servers could be reached*status 1' nslookup --timeout=0.2 --retry=1 name 127.0.0.7
expect '*127.0.0.1:9*no servers could be reached*status 1' nslookup --port=9 name

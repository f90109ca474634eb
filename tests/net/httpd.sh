#!/usr/bin/env bash
# httpd against curl and GNU wget.
source tests/net/common.bash

mkdir -p www/{dir,empty,cgi-bin,guarded} www2
echo 0123456789 >www/digits.txt
echo index >www/dir/index.html
echo spaced >'www/a b'
echo secret | tee secret www2/secret www/{cgi-bin/script,guarded/{file,httpd.conf},private} >/dev/null
chmod 600 www/private
head -c 20000000 /dev/urandom >www/large
mkfifo www/fifo
ln -s ../digits.txt www/dir/near
ln -s "$PWD/www/dir" www/absolute
ln -s ../secret www/up
ln -s "$PWD/www2/secret" www/outside
ln -s loop www/loop
serve 80 httpd -f -v -h www -u nobody

get() {
    curl -s --path-as-is -w ' %{http_code}' "${@:2}" "localhost$1"
}
expect $'0123456789\n 200' get '/digits.txt?query'
expect $'spaced\n 200' get /a%20b
expect $'index\n 200' get /dir -L
expect $'index\n 200' get /absolute/
expect $'0123456789\n 200' get /dir/near
expect '*Location: /dir/[?]a*' get '//dir?a' -i
expect '*Content-Type: text/plain*Content-Length: 11???? 200' get /digits.txt -I
expect '*Content-Type: text/html*' get /dir/ -I
expect '234 206' get /digits.txt -r 2-4
expect $'89\n 206' get /digits.txt -r -3
expect '*Content-Range: bytes 9-10/11* 206' get /digits.txt -r 9-99 -i
expect '* 416' get /digits.txt -r 11-
expect '0123* 200' get /digits.txt -r 2-4 -H 'If-Range: "other"'
expect ' 304' get /digits.txt -H "If-Modified-Since: $(date -u -d tomorrow '+%a, %d %b %Y %T GMT')"
expect ' 304' get /digits.txt -H "$(get /digits.txt -I | sed -n 's/ETag\(.*\)\r/If-None-Match\1/p')"
for path in /missing /empty/ /digits.txt/; do
    expect '404 * 404' get "$path"
done
for path in /../secret /dir/../../secret /%2e%2e/secret /..%2fsecret /up /outside /loop /fifo /private /guarded/file; do
    expect '403 * 403' get "$path"
done
expect '400 * 400' get /digits.txt%00
expect '400 * 400' get / -H "A: $(printf %070000d 0)"
expect '501 * 501' get /digits.txt -d a=b
expect '501 * 501' get /cgi-bin/script
expect 'HTTP/1.1 400 *' nc localhost 80 <<<$'nonsense\n'
expect '127.0.0.1:*: url:/missing' grep -m1 missing /tmp/server.80

# Neither a client that says nothing nor one that reads nothing holds up the others.
exec 3</dev/tcp/localhost/80 4<>/dev/tcp/localhost/80
printf 'GET /large HTTP/1.0\r\n\r\n' >&4
head -c 999 www/large >large
expect '' real wget -qc -T 20 -t1 localhost/large
expect '' cmp large www/large
expect 20 bash -c 'curl -sZ --no-progress-meter "localhost/dir/?[1-20]" | grep -c index'
exec 3<&- 4<&-

expect '' httpd -p 127.0.0.1:81 -h www2
expect secret curl -s 127.0.0.1:81/secret
expect 'status 7' curl -s 127.0.0.2:81
expect '*port 80: Address already in use*status 1' httpd
expect '*unknown user*status 1' httpd -p 82 -u no-such-user
expect '*httpd.conf may restrict access*status 1' httpd -p 82 -h www/guarded

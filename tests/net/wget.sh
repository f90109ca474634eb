#!/usr/bin/env bash
# wget against nginx, GNU wget, and servers that misbehave.
# shellcheck disable=SC2016 # nginx and inner shells expand these
source tests/net/common.bash

mkdir -p /tmp/www/dir
echo hello >/tmp/www/hello
echo index >/tmp/www/dir/index.html
head -c 3000000 /dev/urandom >/tmp/www/large
touch -d '2020-02-03 04:05:06Z' /tmp/www/hello
echo "user:$(openssl passwd -apr1 secret)" >/tmp/logins
echo '127.0.0.1 other.test' >>/etc/hosts
start_nginx 80 <<'END'
server {
    listen 80; listen [::1]:80; listen 81; root /tmp/www;
    location /private/ { auth_basic x; auth_basic_user_file /tmp/logins; alias /tmp/www/; }
    location /chunked/ { alias /tmp/www/; sub_filter_types *; sub_filter hello goodbye; }
    location /whole/ { alias /tmp/www/; max_ranges 0; }
    location = /loop { return 302 /loop; }
    location = /relative { absolute_redirect off; return 301 /dir/../hello; }
    location = /near { return 302 /secrets; }
    location = /away { return 302 http://other.test/secrets; }
    location = /other-port { return 302 http://localhost:81/secrets; }
    location = /local-file { return 302 file:///etc/passwd; }
    location = /see-other { return 303 http://localhost:82/; }
    location = /temporary { return 307 http://localhost:82/; }
    location = /secrets { return 200 '<$http_authorization><$http_cookie><$http_x_plain>'; }
    location = /named { add_header Content-Disposition 'attachment; filename="../../up"'; return 200 named; }
    location = /hidden { add_header Content-Disposition 'attachment; filename=.profile'; return 200 hidden; }
    location /any/ { return 200 any; }
}
END
# Port 82 repeats a request, and port 83 answers the Nth one with the file /tmp/reply.N.
cat >/tmp/mirror <<'END'
while IFS= read -r line && line=${line%$'\r'} && [[ $line ]]; do
    request+=$line$'\n'
    [[ $line != Content-Length:* ]] || len=${line#* }
done
[[ $1 == canned ]] || { printf 'HTTP/1.0 200 OK\r\n\r\n%s' "$request" && exec head -c "${len:-0}"; }
printf %s "$request" >>/tmp/requests
cat "/tmp/reply.$(grep -c HTTP/ /tmp/requests)"
END
serve 82 nc -lk -p 82 -e bash /tmp/mirror repeat
serve 83 nc -lk -p 83 -e bash /tmp/mirror canned
serve 84 nc -lk -p 84 -e sleep 500
reply_with() {
    local count=0 reply
    : >/tmp/requests
    for reply; do
        ((++count))
        printf %b "$reply" >"/tmp/reply.$count"
    done
}
ok='HTTP/1.1 200 OK\r\n'

# Bodies and statuses.
for url in localhost/hello 127.0.0.1:80/dir/ localhost/dir 'http://[::1]/hello' localhost/chunked/hello localhost/relative \
    localhost/missing localhost/loop localhost/private/hello http://user:secret@localhost/private/hello localhost:9 nowhere.test; do
    same wget -qO- "$url"
done
same wget -q --spider localhost/hello
same wget -q --spider localhost/missing
same wget -qO- --user user --password secret localhost/private/hello
same wget -qO- --http-user=user --http-password=wrong localhost/private/hello
same wget -qO- --max-redirect=0 localhost/relative
same wget -qO- --content-on-error localhost/missing
same wget -qO- localhost/missing localhost:9 localhost/hello
same wget -qO- -4 --no-hsts --no-cookies localhost/hello
expect hello wget -qO- -6 localhost/hello
expect '*status 2' wget --no-such-option
expect 'wget: missing URL*status 1' wget
expect $'wget: server returned error: 404 Not Found\nstatus 8' wget -nv --tries=1 --spider localhost/missing
expect $'  HTTP/1.1 200 OK\n  Server: nginx*' wget -q -S --spider localhost/hello
expect $'Connecting to localhost (127.0.0.1:80)\n*200 OK\nSaving to: ?-?\nhello\n*saved ?6?' wget -v -O- localhost/hello
expect '*100% \[====*\]*2929K*' wget -q --show-progress --progress=bar:force -O /dev/null localhost/large
expect '*100% *' script -qec 'wget -O /dev/null localhost/large' /dev/null
expect '*No space left on device*status 3' wget --no-verbose -O /dev/full localhost/hello
expect '' wget -o log -O /dev/null localhost/hello
expect '' wget -a log -O /dev/null localhost/hello
expect 2 grep -c saved log
expect $'hello\nindex' wget -qO- -i - <<<$'localhost/hello\n\nlocalhost/dir/'

# Files and their names.
mkdir files && cd files || exit
wget -q localhost/hello localhost/hello localhost/dir/ 'localhost/any/a%20b?x=/y' localhost/any/x/..%2Fout localhost/missing
wget -q -nc localhost/hello && wget -q --no-clobber -P deep/er localhost/relative
wget -q --content-disposition localhost/named localhost/hidden
expect './..%2Fout ./a b[?]x=%2Fy ./deep/er/relative ./hello ./hello.1 ./hidden ./index.html ./up' \
    bash -c 'find . -type f | sort | paste -sd" "'
expect '2020-02-03 04:05:06' date -ur hello '+%F %T'
expect '*not modified*' wget -N localhost/hello
echo old >hello && touch -d 2019-01-01 hello && wget -q -N localhost/hello
expect hello cat hello
for url in localhost/large localhost/whole/large; do
    head -c 1234567 /tmp/www/large >large
    expect '' wget -qc "$url"
    expect '' wget -qc -O large "$url"
    expect '' cmp large /tmp/www/large
done

# What is sent.
expect $'GET /a%20b HTTP/1.1\nHost: localhost:82\nUser-Agent: me\n*Referer: there\n*no-cache\nAccept: text/*' \
    wget -qO- -U me --referer=there --no-cache --header 'Accept: text/*' 'localhost:82/a b#part'
expect $'POST / *Content-Length: 3\na=b' wget -qO- --post-data a=b localhost:82
expect $'PUT / *Content-Length: 6\nhello' wget -qO- --method put --body-file /tmp/www/hello localhost:82
expect $'POST / *\nhello' wget -qO- --post-file /tmp/www/hello localhost/temporary
expect $'GET / *close' wget -qO- --body-data a=b localhost/see-other
secrets=(-qO- --user=a --password=b --auth-no-challenge --header 'Cookie: c' --header 'X-Plain: p')
expect '<Basic YTpi><c><p>' wget "${secrets[@]}" localhost/near
expect '<><><p>' wget "${secrets[@]}" localhost/away
expect '<><><p>' wget "${secrets[@]}" localhost/other-port
expect '<><><>' wget -qO- a:b@localhost/away
expect '<Basic YTpi><><>' wget -qO- --auth-no-challenge --user=a --password=b localhost/secrets
expect '<><><>' wget -qO- --user=a --password=b localhost/secrets
expect '*invalid header*status 2' wget --header $'A: b\r\nC: d' localhost
expect '*invalid header*status 2' wget -U $'a\nb' localhost
expect '*Control character in URL*status 1' wget $'localhost/a\nb'
expect '*Unsupported scheme*status 1' wget -nv localhost/local-file

# Proxies.
expect $'GET http://far.test/x HTTP/1.1\nProxy-Authorization: Basic YTpi\n*' env http_proxy=a:b@localhost:82 wget -qO- far.test/x
expect hello env http_proxy=localhost:82 no_proxy=a,.test wget -qO- other.test/hello
expect hello env http_proxy=localhost:82 no_proxy=127.0.0.0/8 wget -qO- 127.0.0.1/hello
expect hello env http_proxy=localhost:82 wget -qO- -Y off localhost/hello
expect hello env http_proxy=localhost:82 wget -qO- --no-proxy localhost/hello

# Faults.
reply_with "${ok}Content-Length: 6\r\n\r\nabc"
expect '*closed before the end*status 4' wget -nv -t1 localhost:83/part
reply_with 'HTTP/1.1 206 Part\r\nContent-Range: bytes 3-5/6\r\nContent-Length: 3\r\n\r\ndef'
wget -qc localhost:83/part
expect abcdef cat part
reply_with '' "${ok}Content-Length: 6\r\n\r\nabc" "HTTP/1.1 100 Go on\r\n\r\n${ok}Content-Length: 6\r\n\r\nabcdef"
expect abcdef wget -qO- --waitretry=0 localhost:83
expect 'Range: bytes=3-' grep Range /tmp/requests
reply_with "${ok}ETag: 1\r\nContent-Length: 6\r\n\r\nabc" "${ok}ETag: 2\r\nContent-Length: 6\r\n\r\nuvwxyz"
expect 'abcstatus 4' wget -qO- --waitretry=0 localhost:83
reply_with "${ok}Transfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n1\r\nc\r\n0\r\nA: b\r\n\r\n"
expect abc wget -qO- localhost:83
reply_with "${ok}Transfer-Encoding: chunked\r\n\r\n2\r\nab\r\n"
expect 'abstatus 4' wget -qO- -t1 localhost:83
for reply in 'hello\r\n\r\n' "${ok}Content-Length: -1\r\n\r\n" "${ok}Content-Length: 1\r\nContent-Length: 2\r\n\r\nab" \
    "${ok}Transfer-Encoding: chunked\r\n\r\nfffffffffffffffff\r\n" "${ok}A: $(printf %070000d 0)\r\n\r\n"; do
    reply_with "$reply"
    expect 'wget: bad response: *status 7' wget -nv -O- localhost:83
done
expect '*timed out*status 4' wget -nv -t1 -T 0.2 localhost:84
expect '*timed out*status 4' wget -nv -t1 --connect-timeout=100 --read-timeout=0.2 localhost:84
expect '*refused; retrying*refused*status 4' wget -nv -t2 --retry-connrefused --waitretry=0 localhost:9

# Memory does not grow with the file.
truncate -s 300M /tmp/www/huge
expect 314572800 bash -c 'ulimit -d 8000; wget -qO- localhost/huge | wc -c'

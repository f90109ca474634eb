#!/usr/bin/env bash
# wget's TLS against OpenSSL's server and nginx.
source tests/net/common.bash

wget() {
    ${PITH_TEST_EMULATOR-} /tmp/bin/wget -nv -t1 "$@"
}

cat >openssl.cnf <<'END'
[req]
distinguished_name = name
[name]
[ca]
default_ca = own
[own]
database = index
new_certs_dir = .
rand_serial = yes
unique_subject = no
default_md = sha256
policy = any
[any]
commonName = supplied
[authority]
basicConstraints = critical, CA:true
[server]
basicConstraints = CA:false
subjectAltName = DNS:localhost, IP:127.0.0.1
END
export OPENSSL_CONF=$PWD/openssl.cnf
: >index

# issue NAME KEY ISSUER EXTENSIONS [OPTION]...
issue() {
    local key=(-newkey "$2") signer=(-cert "$3.pem")
    [[ $2 != P-* ]] || key=(-newkey ec -pkeyopt "ec_paramgen_curve:$2")
    [[ $1 != "$3" ]] || signer=(-selfsign)
    openssl req -new -nodes "${key[@]}" -subj "/CN=$1" -keyout "$1.key" -out "$1.csr"
    openssl ca -batch -notext "${signer[@]}" -keyfile "$3.key" -extensions "$4" -days 30 "${@:5}" -in "$1.csr" -out "$1.pem"
} 2>/dev/null
issue root P-384 root authority
issue stranger P-256 stranger authority
issue middle rsa:2048 root authority -md sha384
issue rsa rsa:2048 middle server -md sha512
issue p256 P-256 root server
issue p384 P-384 middle server -sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest
issue expired P-256 root server -startdate 20200101000000Z -enddate 20210101000000Z
issue early P-256 root server -startdate 20900101000000Z -enddate 20910101000000Z
issue unknown P-256 stranger server
issue forged P-256 p256 server
issue weak rsa:1024 root server
echo hello >hello
head -c 2000000 /dev/urandom >large
echo '127.0.0.1 other.test' >>/etc/hosts

port=4400
start() {
    serve $((++port)) openssl s_server -quiet -WWW -accept "127.0.0.1:$port" -cert "$1.pem" -key "$1.key" "${@:2}"
}
trusting=(-O- --ca-certificate root.pem)

for settings in 'p256 -tls1_3 -ciphersuites TLS_AES_128_GCM_SHA256 -groups X25519' \
    'p384 -tls1_3 -ciphersuites TLS_AES_256_GCM_SHA384 -groups P-384' 'rsa -tls1_3 -groups P-256' \
    'p256 -tls1_2 -cipher ECDHE-ECDSA-AES128-GCM-SHA256' 'p384 -tls1_2 -cipher ECDHE-ECDSA-AES256-GCM-SHA384 -groups P-384' \
    'rsa -tls1_2 -cipher ECDHE-RSA-AES128-GCM-SHA256 -sigalgs RSA+SHA256' 'rsa -tls1_2 -cipher ECDHE-RSA-AES256-GCM-SHA384'; do
    # shellcheck disable=SC2086 # they are words
    start $settings -cert_chain middle.pem
    expect hello wget -q "${trusting[@]}" "https://localhost:$port/hello"
done
expect '*shares no version*status 4' wget "${trusting[@]}" --secure-protocol=TLSv1_3 "https://localhost:$port/hello"
expect hello wget -q "${trusting[@]}" "https://127.0.0.1:$port/hello"
expect '*for another name*status 5' wget "${trusting[@]}" "https://other.test:$port/hello"

# Where the roots come from.
url=https://localhost:$port/hello
expect 'wget: no root certificates: *status 5' wget -O- "$url"
expect '*cannot read certificates from absent*status 5' wget -O- --ca-certificate absent "$url"
mkdir -p roots /etc/ssl/certs && cp root.pem roots
expect hello wget -qO- --ca-directory roots "$url"
SSL_CERT_FILE=root.pem expect hello wget -qO- "$url"
SSL_CERT_DIR=/etc/ssl:roots expect hello wget -qO- "$url"
cat stranger.pem root.pem >/etc/ssl/certs/ca-certificates.crt
expect hello wget -qO- "$url"
SSL_CERT_FILE=stranger.pem expect '*not trusted*status 5' wget -O- "$url"
rm -r /etc/ssl

refuses() {
    start "${@:2}"
    expect "wget: cannot verify localhost's certificate: $1"$'\nstatus 5' wget "${trusting[@]}" "https://localhost:$port/hello"
}
refuses 'it has expired' expired
refuses 'it is not yet valid' early
refuses '*too weak' weak -cipher DEFAULT@SECLEVEL=0
refuses '*no authority' forged -cert_chain p256.pem
refuses 'its issuer is not trusted' unknown -cert_chain stranger.pem
expect hello wget -qO- --no-check-certificate "https://localhost:$port/hello"

start_nginx 443 <<END
server {
    listen 80; listen 443 ssl; root $PWD; ssl_protocols TLSv1.2 TLSv1.3; client_max_body_size 0;
    ssl_certificate $PWD/p256.pem; ssl_certificate_key $PWD/p256.key;
    location = /upgrade { return 301 https://localhost/login; }
    location = /login { return 200 '\$http_authorization \$ssl_server_name'; }
    location = /upload { dav_methods PUT; }
}
END
expect 'Basic YTpi localhost' wget -q "${trusting[@]}" http://a:b@localhost/upgrade
expect '*does not speak TLS*status 4' wget "${trusting[@]}" https://localhost:80/
wget -q --ca-certificate root.pem -O copy https://localhost/large
expect '' cmp large copy
expect '' wget -q "${trusting[@]}" --method PUT --body-file large https://localhost/upload
expect '' cmp large upload

[[ -z ${PITH_TEST_EMULATOR-} ]] || exit 0

# A proxy that tunnels to port $2, and lets only $1 bytes come back.
cat >tunnel <<'END'
read -r request && echo "$request" >tunnelled
while read -r line && [[ $line != $'\r' ]]; do :; done
printf 'HTTP/1.1 200 OK\r\n\r\n'
exec 3<&0
stdbuf -o0 head -c "$1" < <(nc localhost "$2" <&3 2>/dev/null)
END
start p256
serve 3128 nc -lk -p 3128 -e bash tunnel 1G "$port"
serve 3129 nc -lk -p 3129 -e bash tunnel 100000 "$port"
https_proxy=localhost:3128 expect hello wget -q "${trusting[@]}" https://localhost:9/hello
expect 'CONNECT localhost:9 HTTP/1.1?' cat tunnelled
# This server gives no length, so only TLS can tell that the file was cut short.
https_proxy=localhost:3129 expect '*status 4' wget --ca-certificate root.pem -O copy https://localhost:9/large

# What tests/limits and tests/signals share. Such a script takes PITH as its argument, and goes on inside tests/isolate, in
# an empty directory.
# shellcheck shell=bash
set -euo pipefail

isolate=$(dirname "$0")/isolate
if [[ -z ${PITH_TEST_ISOLATED-} ]] && "$BASH" "$isolate" --check 2>/dev/null; then
    PITH_TEST_ISOLATED=1 exec "$BASH" "$isolate" "$PWD" "$0" "${0%/*}" "$@" -- "$BASH" "$0" "$@"
fi

root=$(mktemp -d)
trap 'rm -rf "$root"' EXIT
chmod 755 "$root"
mkdir -m 777 "$root/bin" "$root/work"
install "$1" "$root/bin/pith"
ln -s pith "$root/bin/bash"
cd "$root/work"
passed=0 failed=0
# What starts pith.
launcher=()

# Runs the script $2, and expects its lines of output and errors to match the further arguments, which are patterns.
check() {
    local expected got
    printf -v expected '%s\n' "${@:3}" 'status 0'
    got=$(timeout -k 5 300 "${launcher[@]}" env -i --default-signal PATH="$root/bin" bash -c "$2" </dev/null 2>&1 &&
        echo 'status 0' || echo "status $?")
    # shellcheck disable=SC2053 # it is a pattern
    if [[ $got$'\n' == $expected ]] && (($(wc -l <<<"$got") == $# - 1)); then
        ((++passed))
    else
        ((++failed))
        echo "FAILED: $1"
        diff <(printf %s "$expected") - <<<"$got" | cut -c-200 || true
    fi
}

conclude() {
    echo "${0##*/}: $passed passed, $failed failed"
    ((failed == 0))
}

# shellcheck shell=bash
# Boots guests and talks to their serial consoles. Source it from the top of the checkout, with $arch set.

# shellcheck source=targets/x86_64
source "targets/${arch:?}"
scripts/install-packages "$qemu_package" cpio
kernel=$(qemu-tests/kernel "$arch")
work=$(mktemp -d)
guest='' questions=0
trap '[[ -z $guest ]] || kill "$guest" 2>/dev/null; rm -rf "$work"' EXIT

# Seconds of silence after which a guest counts as hung.
patience=${PITH_TEST_PATIENCE:-400}

# What `boot` starts from, and the parameter that ends a guest whose kernel panics.
initramfs=dist/$arch/initramfs.cpio.gz on_panic=panic=-1

# Boots the released initramfs, with the directory $1 laid over it and the kernel parameters $2. The rest go to QEMU.
boot() {
    (cd "$1" && find . -mindepth 1 | cpio --quiet -o -H newc -R 0:0) | gzip -1 |
        cat "$initramfs" - >"$work/initramfs"
    rm -f "$work"/{keys,screen}
    mkfifo "$work"/{keys,screen}
    # The kernel's defences and self-tests only cost time under emulation.
    "${qemu[@]}" -m 768 -nic none -display none -monitor none -serial stdio -no-reboot \
        -kernel "$kernel" -initrd "$work/initramfs" \
        -append "console=$console quiet $on_panic mitigations=off cryptomgr.notests no_timer_check TERM=dumb $2" \
        "${@:3}" <"$work/keys" >"$work/screen" 2>&1 &
    guest=$! transcript='' unread=''
    exec {keys}>"$work/keys" {screen}<"$work/screen"
}

fail() {
    printf '%s\n' "$transcript" "FAILED on $arch: $1" | tr -d '\r'
    exit 1
}

# Takes in the next line, or what there is of it. Fails once the guest has ended.
listen() {
    local piece status=0
    IFS= read -r -t 0.5 -u "$screen" piece || status=$?
    ((status != 0)) || piece+=$'\n'
    [[ -z $piece ]] || last_heard=$SECONDS
    transcript+=$piece unread+=$piece
    ((SECONDS - last_heard < patience)) || fail "silent for $patience seconds $1"
    ((status != 1))
}

# Waits for the text $1, and passes over everything up to its end.
expect() {
    last_heard=$SECONDS
    until [[ $unread == *"$1"* ]]; do
        listen "before '$1'" || [[ $unread == *"$1"* ]] || fail "the guest ended before '$1'"
    done
    unread=${unread#*"$1"}
}

# Fails if the guest has printed the text $1.
refute() {
    [[ $transcript != *"$1"* ]] || fail "unexpected '$1'"
}

press() {
    printf %s "$1" >&"$keys"
}

enter() {
    press "$1"$'\r'
}

# Asks until a shell answers: what is typed while the terminal changes hands is lost.
expect_shell() {
    local deadline=$((SECONDS + patience)) next=0
    last_heard=$SECONDS
    ((++questions))
    until [[ $unread == *"answer $questions."* ]]; do
        ((SECONDS < deadline)) || fail 'no shell answers'
        if ((SECONDS >= next)); then
            enter "echo answer \$(($questions))."
            next=$((SECONDS + 3))
        fi
        listen 'before a shell' || fail 'the guest ended before a shell'
    done
    expect "answer $questions."
}

# Waits until the guest has ended, with the kernel's message $1.
expect_end() {
    expect "reboot: $1"
    while listen 'at the end'; do :; done
    wait "$guest" || fail "QEMU exited with $?"
    guest=''
    exec {keys}>&- {screen}<&-
}

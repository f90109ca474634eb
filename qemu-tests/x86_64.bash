# shellcheck shell=bash
# What the tests of init share. They run on x86-64 only. Source it from the top of the checkout.

PATH+=:/usr/sbin:/sbin
arch=x86_64
source qemu-tests/guest.bash
scripts/install-packages e2fsprogs fdisk kmod
# `panic=` itself would put a reboot in the place of each rescue shell.
on_panic=sysctl.kernel.panic=-1
# shellcheck disable=SC2034 # the scenarios use it
uuid=01234567-89ab-cdef-0123-456789abcdef

# Copies modules, with those that they need, into the tree $1.
add_modules() {
    local home=${kernel%/*} release
    release=$(ls "$home/lib/modules")
    [[ -e $home/lib/modules/$release/modules.dep.bin ]] || depmod -b "$home" "$release"
    modprobe -C /dev/null -d "$home" -S "$release" -aD "${@:2}" | sed -n "s|^insmod $home/\([^ ]*\).*|\1|p" | sort -u |
        (cd "$home" && xargs cp --parents -t "$1" "lib/modules/$release"/modules.{order,builtin,builtin.modinfo})
    depmod -b "$1" "$release"
}

# Makes the tree $1, with pith and its links.
unpack_pith() {
    mkdir -p "$1"
    gzip -d <"dist/$arch/initramfs.cpio.gz" | cpio --quiet -i -D "$1"
}

run_scenarios() {
    for scenario; do
        "$scenario"
    done
    echo "${0##*/}: $# passed, 0 failed"
}

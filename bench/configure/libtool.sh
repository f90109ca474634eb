# A project of autoconf, automake and libtool. Most of its time is the compiler's.
cd "$(mktemp -d build.XXXXXX)" || exit
CONFIG_SHELL=$SHELL "$SHELL" ../greeting/configure --quiet
cat config.h

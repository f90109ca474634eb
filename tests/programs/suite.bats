# Some of these fail on purpose: bats traces a failure with the DEBUG and ERR traps and the call stack.

bats_require_minimum_version 1.5.0

setup_file() {
    export SHARED=from-setup-file
}

setup() {
    echo fresh >"$BATS_TEST_TMPDIR/state"
}

teardown() {
    echo "teardown of $BATS_TEST_NUMBER"
}

is_even() {
    (($1 % 2 == 0))
}

@test "runs in the shell under test" {
    [[ /proc/$$/exe -ef $SHELL_UNDER_TEST ]]
}

@test "sees what the set-up left" {
    [ "$SHARED $(<"$BATS_TEST_TMPDIR/state")" = "from-setup-file fresh" ]
}

@test "run collects lines & status" {
    run -3 --separate-stderr bash -c 'printf "a\nb\n"; echo c >&2; exit 3'
    [ "${lines[1]}$stderr" = bc ]
}

@test "writes to the terminal" {
    echo "# a note" >&3
}

@test "fails in a function" {
    echo "some output"
    is_even 2
    is_even 3
    echo "not reached"
}

@test "fails in a condition" {
    run echo word
    [[ $output == other ]]
}

@test "is skipped" {
    skip "for a reason"
    false
}

@test "fails with the wrong status" {
    run -0 false
}

@test "fails by leaving" {
    exit 4
}

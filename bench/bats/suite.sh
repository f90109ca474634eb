# bats finds bash on PATH, and traces every command with a DEBUG trap.
SHELL_UNDER_TEST=$SHELL bats --tap suite.bats | grep 'ok '

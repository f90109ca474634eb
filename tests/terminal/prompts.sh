# Prompts, and what the shell does between commands.

test_escapes() {
    mkdir -p a/first/second/third
    start
    enter 'cd a/*/*/*; PS1="\[\e[1m\]\W\[\e[0m\] \w \j \! \#\n\s> "'
    sees 'third ~/a/first/second/third 0 2 2' 'bash>'
    enter PROMPT_DIRTRIM=1
    sees 'third ~/.../third 0 3 3' 'bash>'
    enter "PS1='\[\e[31m\]red\[\e[0m\] '"
    sees red
    press abc C-a
    sees 'red abc'
    cursor_at 4
}

test_ps0_to_ps4() {
    start
    run "PS0='zero\n' PS2='two ' PS3='three ' PS4='four '"
    enter 'select x in a; do'
    sees two
    enter 'set -x; break; done'
    sees zero '1) a' three
    run 1 'four break'
}

test_prompt_command() {
    start
    run "PROMPT_COMMAND=('echo was \$?' false)" 'was 0'
    run '(exit 7)' 'was 7'
    run 'echo $?' 7 'was 0'
}

test_ignoreeof() {
    start IGNOREEOF=1
    press C-d
    sees '$ Use "exit" to leave the shell.' '$'
    press C-d
    ends
}

test_timeout() {
    start
    run 'TMOUT=1 PS1="inner " bash --norc' 'inner timed out waiting for input: auto-logout'
}

test_mail() {
    start MAILCHECK=0 'MAILPATH=box?mail in $_'
    run 'echo hello >box' 'mail in box'
    run : '$ :'
    run 'shopt -s mailwarn; touch -a -d 2037-01-01 box' 'The mail in box has been read'
}

test_command_not_found_handle() {
    start
    run 'command_not_found_handle() { echo "no $1"; return 9; }'
    run 'missing; echo $?' 'no missing' 9
}

test_errors_do_not_end_the_shell() {
    start
    run 'fi' "bash: syntax error near unexpected token \`fi'"
    run 'echo ${nothing?gone}' 'bash: nothing: gone'
    run 'set -u; echo $nothing' 'bash: nothing: unbound variable'
    run 'echo $((1 / 0))' 'bash: 1 / 0: division by 0…'
    run 'exec /nothing' 'bash: /nothing: No such file or directory'
    run 'echo $-' '…m…'
}

test_traps_run_at_the_prompt() {
    start
    run 'trap "echo caught" USR1; echo $$ >pid'
    write half
    sees '$ half'
    kill -USR1 "$(<pid)"
    sees caught '$ half'
}

test_without_the_editor() {
    launch bash --norc --noediting
    sees '$'
    run 'echo plain' plain
    edits_to 'given up' 'given up'
    press C-d
    ends
}

# Line editing in emacs and vi mode.

has_size() { [[ $(stty -F "$(tmux display-message -p -t "$session" '#{pane_tty}')" size) == "$1" ]]; }

test_motion_and_deletion() {
    start
    edits_to 'Xone twoY' 'one two' C-a X C-e Y
    edits_to 'one Xtwo thrYee' 'one two three' M-b M-b X M-f M-f Left Left Y
    edits_to 'bd' abcde BSpace Home DC Right C-d
    edits_to 'a Xb' 'a b' F5 C-Left X
    edits_to 'ba two one' ab C-t ' one two' M-t
    edits_to 'ONE Two three' 'one two THREE' C-a M-u M-c M-l
    edits_to 'a^Ab' a C-v C-a b
}

test_kill_ring() {
    start
    edits_to 'a b c|b c' 'a b c' C-w C-w C-y '|' C-y
    edits_to 'x first' first C-u second C-u 'x ' C-y M-y
    edits_to 'cdab' abcd C-b C-b C-k C-a C-y
}

test_undo_and_arguments() {
    start
    edits_to 'one two!' 'one two' C-w C-w C-_ C-_ '!'
    edits_to 'xxxxxxxxxxxx' M-1 2 x
    edits_to 'a d' 'a b c d' C-a C-f M-2 M-d
    press M-4
    sees '(arg: 4)'
    edits_to 'yyyy' y
    edits_to 'ababab' C-x '(' ab C-x ')' M-2 C-x e
}

test_wide_and_combining_characters() {
    start
    write $'日本e\u0301x'
    cursor_at 8
    press Left Left
    cursor_at 6
    edits_to $'日e\u0301x' BSpace
    press M-5 7 C-v a
    write 日z
    sees "\$ $(printf 'a%.0s' {1..57})" 日z
    press C-a DC
    sees "\$ $(printf 'a%.0s' {1..56})日" z
}

test_wrapping_and_resizing() {
    local row
    row=$(printf 'x%.0s' {1..58})
    start
    run 'echo top' top
    press M-5 8 C-v x
    cursor_at 0
    press yz C-a A
    sees top "\$ A${row:1}" xyz
    tmux resize-window -t "$session" -x 40
    eventually has_size '20 40'
    sees "\$ A${row:21}" "${row:37}yz"
    press C-k
    sees top '$ A'
    press C-u
    sees '$'
    run 'echo $COLUMNS' 40
}

test_multiline_commands() {
    start
    enter 'for i in 1 2'
    sees '>'
    enter 'do echo $i'
    sees '>'
    run 'done' 1 2
    edits_to 'for i in 1 2; do echo $i; done' Up
    enter 'cat <<END'
    sees '>'
    press C-c
    sees '$ cat <<END' '> ^C' '$'
    run 'echo $?' 130
}

test_bracketed_paste() {
    start
    tmux set-buffer $'echo one\necho\ttwo\n'
    tmux paste-buffer -p -t "$session"
    sees '$ echo one' 'echo    two'
    press Enter
    sees one two '$'
}

test_vi_mode() {
    start
    run 'set -o vi'
    edits_to 'one new three' 'one two three' Escape bbcwnew
    edits_to 'c d' 'a b c d' Escape 0dw.
    edits_to 'X b X' 'a b c' Escape 0clX Escape '$.'
    edits_to 'one two!' 'one two' Escape 0cwxyz Escape 'uA!'
    edits_to 'bac' abc Escape 0xp
    edits_to 'a,d' 'a,b,c,d' Escape '0f,d2t,'
    edits_to 'ABzz' abcd Escape '0~~2rz'
    edits_to 'f' 'f(a(b))' Escape 'd%'
    run 'echo needle' needle
    run 'echo hay' hay
    edits_to 'echo needle' Escape kk
    edits_to 'echo needle' Escape /need Enter
}

test_bind() {
    start
    run $'bind \'"\\C-t": "typed"\''
    edits_to 'typed' C-t
    run $'bind -x \'"\\C-o": echo "<$READLINE_LINE>"; READLINE_LINE=new READLINE_POINT=1\''
    press old C-o
    sees '<old>' '$ new'
    edits_to 'nXew' X
    run $'bind \'"z": "z"\''
    press z
    eventually state_is '#{window_bell_flag}' 1
    run 'echo alive' alive
}

test_a_bound_command_sets_the_point_and_the_mode() {
    start
    run $'bind -x \'"\\C-o": READLINE_LINE=found READLINE_POINT=0x7fffffff\''
    edits_to 'foundX' C-o X
    run $'bind -x \'"\\C-o": set -o vi\''
    edits_to 'Xab' ab C-o Escape 0 i X
}

test_inputrc() {
    printf '\xef\xbb\xbf' >.inputrc
    printf '%s\r\n' '$if Bash' '"\e[A": history-search-backward' '$else' '"\e[A": "wrong"' '$endif' \
        '$include ~/more' >>.inputrc
    printf '%s\n' 'Control-o: "macro"' 'set completion-ignore-case on' >more
    start
    run 'echo one' one
    run ': two'
    edits_to 'echo one' ec Up
    edits_to 'macro more' C-o ' MO' Tab
}

test_read_with_the_editor() {
    launch bash -c 'read -e -p "name: " -i draft line; echo "got $line"; read -e -n 2 -p "two: "; echo "got $REPLY"; cat'
    sees 'name: draft'
    press C-a 'new ' Enter
    sees 'got new draft' 'two:'
    press ab
    sees 'two: ab' 'got ab'
}

test_text_editor() {
    start 'EDITOR=sed -i s/old/new/'
    press 'echo old' C-x C-e
    sees 'echo new' new '$'
}

test_serial_line() {
    launch sh -c 'stty rows 0 columns 0; PS1="$ " exec bash --norc'
    sees '$'
    run 'stty size' '20 60'
    press 'echo abc'
    sees '$ echo abc'
    tmux pipe-pane -t "$session" "cat >$PWD/sent"
    press d
    holds sent d
    press Left
    holds sent $'d\b'
    press X
    holds sent $'d\bXd\b'
}

test_dumb_terminal() {
    start TERM=dumb
    tmux pipe-pane -t "$session" "cat >$PWD/sent"
    edits_to 'aXbc' abcd BSpace C-a C-f X
    press M-7 0 C-v x y
    sees '<x…xy'
    press C-a
    sees '$ x…x>'
    press C-k
    sees '$'
    run 'echo fine' fine
    eventually grep -q fine sent
    ! grep -q $'\e' sent
}

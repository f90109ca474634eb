# Recalling, expanding and saving commands.

test_recall() {
    start
    run 'echo one 1' 'one 1'
    run 'echo two 2' 'two 2'
    edits_to 'echo one 1' Up Up
    edits_to 'draft!' draft Up Down '!'
    edits_to 'x 2 1' 'x ' M-. Space M-. M-.
    press Up Up C-o
    sees 'one 1' '$ echo two 2'
}

test_page_keys_search_by_prefix() {
    start
    run 'echo apple' apple
    run ': other'
    run 'echo pear' pear
    edits_to 'echo apple' ec PPage PPage
    edits_to 'echo pear' ec PPage PPage NPage
}

test_incremental_search() {
    start
    run 'echo apple' apple
    run 'echo apricot' apricot
    press C-r ap
    sees "(reverse-i-search)\`ap': echo apricot"
    shows $'\e[7map'
    press C-r
    sees "(reverse-i-search)\`ap': echo apple"
    press z
    sees "(failed reverse-i-search)\`apz': echo apple"
    press C-g
    sees '$'
    edits_to 'echo apples' C-r ppl C-e s
    press C-r cot Enter
    sees '$ echo apricot' apricot '$'
}

test_expansion() {
    start
    run 'echo a/b.c d' 'a/b.c d'
    run 'echo !^:t:r !$' 'echo b d' 'b d'
    run '^d^e' 'echo b e' 'b e'
    run '!nothing' 'bash: !nothing: event not found'
    run 'shopt -s histverify'
    enter '!ec'
    sees '$ !ec' '$ echo b e'
    press C-u
    run 'shopt -s histreedit'
    enter '!nothing'
    sees 'bash: !nothing: event not found' '$ !nothing'
}

test_history_outlasts_the_shell() {
    echo 'echo older' >.bash_history
    start
    edits_to 'echo older' Up
    run 'echo newer' newer
    press C-d
    ends
    holds .bash_history $'echo older\necho newer'
}

test_history_is_saved_on_hangup() {
    start
    run 'echo kept' kept
    write 'echo half'
    sees '$ echo half'
    tmux kill-session -t "$session"
    holds .bash_history 'echo kept'
}

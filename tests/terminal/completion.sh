# Completion, by the shell itself and by functions.

test_commands() {
    start
    run 'PATH=/nowhere; my_function() { :; }'
    edits_to 'my_function x' my_f Tab x
    edits_to 'true | sha256sum x' 'true | sha25' Tab x
    edits_to 'if A=1 readonly x' 'if A=1 reado' Tab x
}

test_files_are_quoted() {
    mkdir 'my dir'
    touch "my dir/it's (1).txt" 'a$b'
    start
    edits_to "ls my\\ dir/it\\'s\\ \\(1\\).txt x" 'ls my' Tab Tab x
    edits_to 'ls "my dir"/' 'ls "my' Tab
    edits_to "ls \"my dir/it's (1).txt\" x" 'ls "my dir/' Tab x
    edits_to "ls 'a\$b' x" "ls 'a" Tab x
    edits_to 'ls ~/my\ dir/' 'ls ~/m' Tab
    edits_to 'ls $HOME/a\$b x' 'ls $HOME/a' Tab x
    edits_to 'dd if=my\ dir/' 'dd if=m' Tab
}

test_listing() {
    mkdir item-dir
    touch item-one item-two many{100..220}
    start
    press 'ls i' Tab Tab Tab
    sees '$ ls item-' 'item-dir/ item-one  item-two' '$ ls item-'
    press C-w m Tab Tab Tab
    sees 'Display all 121 possibilities? (y or n)'
    press y
    sees '--More--'
    press q
    sees '$ ls many'
}

test_menu() {
    touch one two
    start
    run 'bind TAB:menu-complete'
    edits_to 'ls two x' 'ls ' Tab Tab x
}

test_variables_users_and_hosts() {
    echo '10.0.0.1 faraway # nearby' >hosts
    start SOME_NAME=1 HOSTFILE=hosts
    edits_to 'echo $SOME_NAME x' 'echo $SOME_' Tab x
    edits_to 'echo ${SOME_NAME} x' 'echo ${SOME_' Tab x
    edits_to 'ls ~root/' 'ls ~roo' Tab
    edits_to 'ssh me@faraway x' 'ssh me@f' Tab x
}

test_options_of_applets_and_builtins() {
    start
    edits_to 'sort --reverse x' 'sort --rev' Tab x
    edits_to 'head --lines=x' 'head --li' Tab x
    press 'cd -' Tab Tab
    sees '--help  -L      -P      -e' '$ cd -'
}

test_functions() {
    cat >functions <<'END'
tell() { COMPREPLY=("$1,$2,$3,$COMP_CWORD,${#COMP_WORDS[@]},$COMP_POINT"); compopt -o nospace; }
load() { complete -W 'loaded' "$1"; return 124; }
complete -F tell told
complete -F load -D
END
    start
    run '. ./functions'
    edits_to ': ; told a k=told,v,=,4,5,10x' ': ; told a k=v' Tab x
    edits_to 'other loaded x' 'other l' Tab x
}

test_options_that_change_completion() {
    mkdir folder
    touch folder/file main.c main.o
    start FIGNORE=.o
    edits_to 'ls main.c x' 'ls ma' Tab x
    run 'shopt -s dirspell direxpand cdspell'
    edits_to 'ls folder/file x' 'ls fodler/f' Tab x
    edits_to "ls $PWD/folder/" 'ls $HOME/f' Tab
    run 'cd foldr' folder
    run 'shopt -s progcomp_alias no_empty_cmd_completion'
    run 'complete -W word real; alias other=real'
    edits_to 'other word x' 'other w' Tab x
    edits_to 'x' Tab Tab x
}

test_stock_bashrc_and_bash_completion() {
    cp /etc/skel/.bashrc .
    touch 'some file'
    launch PATH="$PATH" "$PWD/../bin/bash" --noprofile --norc
    sees '$'
    run '. ./.bashrc; PS1="$ "' '$ . ./.bashrc; PS1="$ "'
    press 'git che' Tab Tab
    sees 'checkout      cherry        cherry-pick' '$ git che'
    press C-u 'tar --ex' Tab Tab
    shows '--exclude-vcs'
    shows '--extract'
    press C-u
    edits_to 'ls some\ file x' 'ls some\ f' Tab x
    edits_to 'ls "some file" x' 'ls "so' Tab x
}

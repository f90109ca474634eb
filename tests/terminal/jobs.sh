# Job control. A job says when it has the terminal, so that no key comes too early.

job_has_terminal() {
    local shell fields
    shell=$(tmux display-message -p -t "$session" '#{pane_pid}')
    read -ra fields <"/proc/$shell/stat"
    ((fields[7] != shell))
}

next_prompt_brings() {
    screen_has "$1" || { press Enter && false; }
}

# Starts `cat` or goes back to it, and waits until it copies a line.
talk_to() {
    enter "$1"
    eventually job_has_terminal
    press ping Enter
    sees ping ping
}

stop_cat() {
    talk_to "${1-cat}"
    press C-z
    sees '[…]+  Stopped …' '$'
}

test_interrupt() {
    start
    talk_to 'cat; echo not reached'
    press C-c
    sees ping '^C' '$'
    run 'echo $?' 130
    enter 'echo looping; while :; do :; done'
    sees looping
    press C-c
    sees '^C' '$'
}

test_stop_and_continue() {
    start
    stop_cat
    sees '^Z' '[1]+  Stopped                 cat' '$'
    run 'echo $?' 148
    stop_cat fg
    talk_to %1
    press C-d
    sees ping '$'
    run 'jobs; echo none' '$ jobs; echo none' none
}

test_stopping_a_job_ends_the_loop() {
    start
    stop_cat 'while :; do cat; done'
}

test_background() {
    mkfifo gate
    echo 'echo ready; read <gate; exit 3' >job
    start
    enter 'sh job'
    sees ready
    press C-z
    sees '[1]+  Stopped …' '$'
    run bg '[1]+ sh job &'
    run 'cd /; jobs' '[1]+  Running                 sh job &  (wd: ~)'
    echo >gate
    eventually next_prompt_brings '[1]+  Exit 3'
}

test_reading_in_the_background_stops_a_job() {
    start
    enter 'cat &'
    eventually next_prompt_brings '[1]+  Stopped                 cat'
}

test_job_specs() {
    start
    stop_cat 'cat -u'
    stop_cat 'sed -u s/x/y/ | cat'
    run 'jobs %- %+ %cat %?s/x' '[1]-…cat -u' '[2]+…sed -u s/x/y/ | cat' '[1]-…' '[2]+…'
    run 'jobs %?cat' 'bash: jobs: cat: ambiguous job spec'
    run 'disown %2 2>&-; jobs' '$ disown…' '[1]+  Stopped                 cat -u'
    run auto_resume=1
    talk_to ca
}

test_immediate_notification() {
    mkfifo gate
    start
    run 'set -b; cat gate &' '[1] …'
    write 'half typed'
    sees '$ half typed'
    : >gate
    sees '[1]+  Done                    cat gate' '$ half typed'
}

test_exit_warns_of_stopped_jobs() {
    start
    stop_cat
    run exit exit 'There are stopped jobs.'
    press C-d
    ends
}

test_checkjobs_and_huponexit() {
    echo 'trap "echo hung up >state" HUP; sleep 1000 & echo ready >state; wait' >job
    launch bash --login --noprofile
    sees '$'
    run 'shopt -s checkjobs huponexit; sh job &' '[1] …'
    holds state ready
    run exit logout 'There are running jobs.' '[1]+  Running                 sh job &'
    press exit Enter
    holds state 'hung up'
}

test_hangup_reaches_jobs() {
    mkfifo gate
    echo 'trap "echo hung up >first" HUP; sleep 1000 & echo ready >first; wait' >kept
    echo 'echo ready >second; read <gate; echo survived >second' >disowned
    start
    run 'sh kept & sh disowned & disown' '[2] …'
    holds first ready
    holds second ready
    tmux kill-session -t "$session"
    holds first 'hung up'
    echo >gate
    holds second survived
}

test_modes_are_restored() {
    start
    echo 'stty -icanon -echo; kill -$1 $$' >job
    run 'before=$(stty -g)'
    run 'sh job KILL' Killed
    run 'sh job STOP' '[1]+  Stopped …'
    run '[[ $before == $(stty -g) ]] && echo same' same
}

test_suspend() {
    start
    enter "PS1='inner ' bash --norc"
    sees inner
    enter suspend
    sees '[1]+  Stopped …' '$'
    enter fg
    sees inner
    enter 'echo back'
    sees back inner
}

test_without_a_controlling_terminal() {
    launch setsid -w bash --norc
    sees 'bash: no job control in this shell' '$'
    run 'echo works | cat' '$ echo works | cat' works
    edits_to 'given up' 'given up'
    run fg 'bash: fg: no job control'
}

# The work of tests/options. The first file holds the help texts, and the others the tests.

NR == FNR && /^=== / { command = $2; commands[++command_count] = command; is_command[command] = 1; next }
NR == FNR && /^(  |      )-.*  / { read_row(); next }
NR == FNR { next }

FNR == 1 || /^### / { end_case(); in_answer = 0 }
/^--- stdout$/ { in_answer = 1 }
!in_answer && !/^ *#/ { script = script $0 "\n" }

END {
    end_case()
    for (key in used) {
        split(key, parts, SUBSEP)
        covered[table[parts[1]], parts[2]] = 1
    }
    for (i = 1; i <= command_count; i++) {
        command = commands[i]
        for (j = 1; j <= row_count[command] && !(table[command] in reported); j++) {
            total++
            if (!is_covered(command, j)) {
                print "no test gives " command " the option " rows[command, j]
                missing++
            }
        }
        reported[table[command]] = 1
    }
    print "options: " total - missing " of " total " are tested"
    exit missing > 0
}

function is_covered(name, row,    spellings, i) {
    split(spellings_of[name, row], spellings, " ")
    for (i in spellings) if ((table[name], spellings[i]) in covered) return 1
    return 0
}

function read_row(    row, spellings, count, i, spelling) {
    row = $0
    sub(/^ +/, "", row)
    sub(/  .*/, "", row)
    rows[command, ++row_count[command]] = row
    table[command] = table[command] $0

    count = split(row, spellings, /, /)
    for (i = 1; i <= count; i++) {
        spelling = spellings[i]
        if (spelling ~ /^--/) sub(/[ =[].*/, "", spelling)
        else if (spelling != "-NUM") spelling = substr(spelling, 1, 2)
        spellings_of[command, row_count[command]] = spellings_of[command, row_count[command]] " " spelling
        takes_value[command, spelling] = row ~ /[=[]| [A-Z]/
    }
}

function end_case(    lines, count, i) {
    gsub(/\\\n/, " ", script)
    gsub(/[0-9]*[<>]&[0-9-]/, " ", script)
    count = split(script, lines, /\n|; |;;| \|\|? | &&? /)
    for (i = 1; i <= count; i++) read_line(lines[i], lines, count)
    script = ""
}

function words_of(line, words) {
    gsub(/["'`()]|\\[rn]/, " ", line)
    return split(line, words, " ")
}

# Notes the options that follow each command's name. There may be several names, as in `timeout 1 head -n 1`.
function read_line(line, lines, line_count,    words, count, i, j, name) {
    count = words_of(line, words)
    for (i = 1; i < count; i++) {
        name = words[i]
        sub(/.*\//, "", name)
        if (!(name in is_command)) continue
        # tar's first argument needs no dash.
        if (name == "tar" && words[i + 1] ~ /^[A-Za-z]+$/) note_letters(name, words[i + 1], 0)
        for (j = i + 1; j <= count; j++) {
            if (words[j] == "$@") note_calls(name, lines, line_count)
            else if (words[j] ~ /^-*\$[a-z]+$/) note_loops(name, words[j], lines, line_count)
            else note(name, words[j])
        }
    }
}

# `word` is a variable, perhaps after dashes.
function note_loops(name, word, lines, line_count,    parts, words, count, i, j) {
    split(word, parts, "$")
    for (i = 1; i <= line_count; i++) {
        if (lines[i] !~ "(^| )for " parts[2] " in ") continue
        count = words_of(lines[i], words)
        for (j = 4; j <= count; j++) note(name, parts[1] words[j])
    }
}

function note_calls(name, lines, line_count,    words, count, i, j) {
    for (i = 1; i <= line_count; i++) {
        count = words_of(lines[i], words)
        if (words[1] !~ /^[a-z_]+$/ || !index(script, words[1] "() ")) continue
        for (j = 2; j <= count; j++) note(name, words[j])
    }
}

function note(name, word) {
    if (word ~ /^--/) {
        sub(/=.*/, "", word)
        note_spelling(name, word)
    } else if (word ~ /^[-+]/) {
        if (word ~ /^-[0-9]/) note_spelling(name, "-NUM")
        note_letters(name, substr(word, 2), 1)
    }
}

function note_letters(name, letters, values_attach,    i, spelling) {
    for (i = 1; i <= length(letters); i++) {
        spelling = "-" substr(letters, i, 1)
        if (!note_spelling(name, spelling) || values_attach && takes_value[name, spelling]) return
    }
}

function note_spelling(name, spelling) {
    if (!((name, spelling) in takes_value)) return 0
    return used[name, spelling] = 1
}

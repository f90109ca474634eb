# `eval` behind functions: a stack, a table and generated commands.
push() { depth=$((depth + 1)); eval "stack_$depth=\"\$1\""; }
pop() { eval "$1=\$stack_$depth"; unset "stack_$depth"; depth=$((depth - 1)); }
depth=0 i=0 odd=0
while [ "$i" -lt 12000 ]; do
    push "first $i"; push "second $i"
    pop top; pop below
    eval "if [ \$(($i % 2)) -eq 1 ]; then odd=\$((odd + 1)); fi"
    eval 'set -- "$top" "$below"'
    i=$((i + 1))
done
echo "$odd $1 $2"

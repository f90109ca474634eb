# Recursive functions that answer in a variable.
fibonacci() {
    if [ "$1" -lt 2 ]; then
        result=$1
        return
    fi
    local first
    fibonacci $(($1 - 1))
    first=$result
    fibonacci $(($1 - 2))
    result=$((first + result))
}
fibonacci 22
echo "$result"

# Parsing options with `shift` and `getopts`, and splitting with `set --`.
parse() {
    verbose=0 output= files=
    while [ $# -gt 0 ]; do
        case "$1" in
            -v | --verbose) verbose=$((verbose + 1)) ;;
            --output=*) output="${1#*=}" ;;
            -o) output="$2"; shift ;;
            -*) return 1 ;;
            *) files="${files:+$files }$1" ;;
        esac
        shift
    done
}
short() {
    OPTIND=1
    while getopts ab:c option; do
        case $option in b) output=$OPTARG ;; *) verbose=$((verbose + 1)) ;; esac
    done
}
fields() {
    saved=$IFS IFS=:
    set -- $1
    IFS=$saved count=$#
}
i=0
while [ $i -lt 8000 ]; do
    parse -v --output="out$i" one -o other two --verbose && short -a -b "$files" -c
    fields "user:x:$i:100:Some One:/home/user:/bin/sh"
    i=$((i + 1))
done
echo "$verbose $output $count"

sed -E -n '/POST/ s/^([0-9.]+) ([^ ]+) .* ([0-9]+)ms$/\3 \2 \1/p; s/[aeiou]/_/g' access.log | md5sum

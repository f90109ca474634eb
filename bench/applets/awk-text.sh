awk '/api/ { split($2, time, "T"); gsub(/[0-9]+/, "N", $4); printf "%s %s %.2f\n", time[1], toupper($4), $6 / 7 }' access.log | md5sum

awk '$5 >= 400 { bytes[$4] += $6 } END { for (path in bytes) { paths++; sum += bytes[path] }; printf "%d %d\n", paths, sum }' access.log

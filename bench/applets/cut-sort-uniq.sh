cut -d ' ' -f 1,4 access.log | sort | uniq -c | md5sum

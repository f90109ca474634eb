sort -k 6,6n -k 1,1 access.log | cut -c 1-40 | uniq | md5sum

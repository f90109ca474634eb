grep -E ' 50[0-9] [0-9]{4} ' access.log | md5sum

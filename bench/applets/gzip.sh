gzip -c access.log | gzip -dc | md5sum

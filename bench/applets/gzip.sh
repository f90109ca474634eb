gzip -c access.log | gzip -dc | cksum

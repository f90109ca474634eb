grep -i -w -e post -e login access.log | grep -v -n '^10\.0\.3\.' | md5sum

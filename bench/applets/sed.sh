sed -e 's/GET/get/' -e 's/\([0-9]*\)ms$/\1/' access.log | md5sum

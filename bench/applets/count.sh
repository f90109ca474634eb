cat access.log | tr a-z A-Z | wc | tr -s ' ' '\n' | grep .

grep -c 'POST /api/orders' access.log

sha256sum access.log

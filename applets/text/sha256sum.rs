crate::alias!(sha256sum = md5sum);

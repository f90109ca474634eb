crate::alias!(sha1sum = md5sum);

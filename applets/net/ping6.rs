crate::alias!(ping6 = ping);

crate::alias!(chgrp = chown);

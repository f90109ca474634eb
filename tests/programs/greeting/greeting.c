#include "config.h"
#include <stdio.h>

void greet(void) {
    printf("%s %d\n", WORD, SIZEOF_LONG_LONG);
}

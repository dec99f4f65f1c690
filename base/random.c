#include "base/random.h"

#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

struct random_name random_name(void)
{
    struct random_name name = {0};
    unsigned char bytes[sizeof name.text - 1];

    if (getentropy(bytes, sizeof bytes) < 0)
        abort();
    for (size_t i = 0; i < sizeof bytes; i++)
        name.text[i] = "0123456789abcdef"[bytes[i] % 16];
    return name;
}

#include "tests/fuzz/fuzz.h"

#include <locale.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/text.h"

static void (*chosen)(const struct buffer *input);

void fuzz_register(const char *name, void (*target)(const struct buffer *input))
{
    if (!getenv("FUZZ_TARGET"))
        puts(name);
    if (text_equal(getenv("FUZZ_TARGET"), name) && setlocale(LC_CTYPE, "C.UTF-8"))
        chosen = target;
}

const char *fuzz_file(int slot, const char *data, size_t length)
{
    static int fds[2];
    static char paths[2][32];

    if (!fds[slot])
        fds[slot] = memfd_create("input", 0);
    REQUIRE(ftruncate(fds[slot], 0) == 0 && pwrite(fds[slot], data, length, 0) >= 0);
    lseek(fds[slot], 0, SEEK_SET);
    snprintf(paths[slot], sizeof paths[slot], "/proc/self/fd/%d", fds[slot]);
    return paths[slot];
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t length)
{
    /* Of just that size, so that ASan sees a read past the end. */
    struct buffer input = {xcalloc(length + 1, 1), length, length + 1};

    REQUIRE(chosen);
    if (length)
        memcpy(input.data, data, length);
    chosen(&input);
    buffer_release(&input);
    return 0;
}

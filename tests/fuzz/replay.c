/* In place of libFuzzer: gives each file named to the target. With no target, the targets are listed. */
#include "tests/fuzz/fuzz.h"

#include "base/file.h"

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        AUTO_BUFFER struct buffer input = {0};
        struct error err;

        REQUIRE(file_read(argv[i], SIZE_MAX / 2, &input, &err));
        LLVMFuzzerTestOneInput((const uint8_t *)input.data, input.length);
    }
    return EXIT_SUCCESS;
}

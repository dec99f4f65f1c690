#include "tests/fuzz/fuzz.h"

#include "backend/image/fetch/challenge.h"
#include "backend/image/fetch/layer.h"
#include "backend/image/reference.h"
#include "base/text.h"

FUZZ(reference)
{
    struct error err;
    AUTO_FREE char *name = reference_normalise(input->data, &err);
    AUTO_FREE char *again = name ? reference_normalise(name, &err) : NULL;

    REQUIRE(text_equal(name, again));
    REQUIRE(!name || (text_is_name(name, "._-/:@[]") && !strstr(name, "/../")));
}

FUZZ(challenge)
{
    AUTO_CHALLENGE struct challenge challenge = challenge_parse(input->data);

    for (size_t i = 0; i < challenge.parameters.count; i++)
        REQUIRE(strchr(challenge.parameters.items[i], '='));
}

FUZZ(layer_path)
{
    AUTO_FREE char *path = layer_clean_path(input->data);
    AUTO_FREE char *again = layer_clean_path(path);
    AUTO_FREE char *closed = xformat("%s/", path);

    REQUIRE(text_equal(path, again) && closed[0] == '/' && !strstr(path, "//"));
    REQUIRE(!strstr(closed, "/../") && !strstr(closed, "/./"));
}

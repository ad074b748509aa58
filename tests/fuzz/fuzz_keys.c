/* What a terminal sends. */
#include "fuzz.h"
#include "ui/term/decoder.h"

static const struct key_table no_keys;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size;) {
        const struct bytes rest = { data + at, size - at };
        struct input input;
        promise(decode_input(&no_keys, rest, false, &input) <= rest.size);
        const size_t used = decode_input(&no_keys, rest, true, &input);
        promise(used > 0 && used <= rest.size);
        at += used;
    }
    return 0;
}

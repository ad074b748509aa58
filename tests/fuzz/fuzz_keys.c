/* What a terminal sends. */
#include "fuzz.h"
#include "ui/decoder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size;) {
        const struct bytes rest = { data + at, size - at };
        struct input input;
        promise(decode_input(rest, false, &input) <= rest.size);
        const size_t used = decode_input(rest, true, &input);
        promise(used > 0 && used <= rest.size);
        at += used;
    }
    return 0;
}

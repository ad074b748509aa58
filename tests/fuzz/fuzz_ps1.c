/* The PlayStation card's file system. */
#include "console/ps1/descriptor.h"
#include "console/ps1/layout.h"
#include "exercise.h"
#include "fuzz.h"

enum { SUMMED_SIZE = 36 * PS1_FRAME_SIZE };

static void seal(const struct geometry *geometry, uint8_t *data)
{
    (void)geometry;
    for (uint8_t *frame = data; frame < data + SUMMED_SIZE; frame += PS1_FRAME_SIZE)
        frame[PS1_FRAME_SIZE - 1] = bytes_xor(frame, PS1_FRAME_SIZE - 1);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct sparse image = sparse_parse((struct bytes){ data, size });
    const struct subject subject = { .type = &ps1_card_type,
                                     .geometry = ps1_card_type.geometry,
                                     .seal = seal,
                                     .sealed_size = SUMMED_SIZE };
    exercise(&subject, &image);
    return 0;
}

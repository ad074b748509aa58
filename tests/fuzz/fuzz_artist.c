/* Mario Artist's thumbnails and pictures, and their way out as PNG and GIF. */
#include "console/64dd/formats/artist.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct bytes file = { data, size };
    struct picture picture = { 0 };
    struct buffer out = { 0 };
    if (artist_decode_thumbnail(file, &picture, &fuzz_error) == DX_OK)
        promise(picture_encode_gif(&picture, &out, &fuzz_error) == DX_OK);
    if (artist_decode_picture(file, &picture, &fuzz_error) == DX_OK)
        promise(picture_encode_png(&picture, &out, &fuzz_error) == DX_OK);
    buffer_release(&out);
    picture_release(&picture);
    return 0;
}

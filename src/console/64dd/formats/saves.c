/* The forms in which a file leaves a 64DD disk. */
#include <string.h>

#include "artist.h"
#include "console/64dd/descriptor.h"
#include "dexc/base/file.h"
#include "dexc/base/text.h"
#include "dexc/card/format.h"
#include "dexc/card/singles.h"

static void bare_name(const struct save_info *info, char *out, size_t size)
{
    text_file_name(path_name(info->name), out, size);
}

const struct save_format disk_file_format = {
    .name = "file",
    .title = "The file as it is",
    .extensions = "",
    .type = &leo_save_type,
    .rank = RANK_FILE,
    .encode = single_append_payload,
    .file_name = bare_name,
};

static bool is_picture(const struct save_info *info)
{
    return artist_is_picture(path_extension(info->name));
}

static enum dx_status encode_png(const struct save *save, struct buffer *out, struct dx_error *err)
{
    DX_AUTO(picture) picture = { 0 };
    DX_TRY(artist_decode_picture(buffer_bytes(&save->payload), &picture, err));
    return picture_encode_png(&picture, out, err);
}

static void png_name(const struct save_info *info, char *out, size_t size)
{
    char name[SAVE_NAME_SIZE];
    bare_name(info, name, sizeof name);
    char *dot = strrchr(name, '.');
    if (dot)
        *dot = '\0';
    text_format(out, size, "%s.png", name);
}

const struct save_format disk_png_format = {
    .name = "png",
    .title = "PNG picture",
    .extensions = "png",
    .type = &leo_save_type,
    .rank = RANK_FILE,
    .suits = is_picture,
    .encode = encode_png,
    .file_name = png_name,
};

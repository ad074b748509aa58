#include "dexc/card/singles.h"

#include <string.h>

#include "dexc/base/file.h"
#include "dexc/base/text.h"

enum dx_status single_take_payload(struct bytes data, size_t size, struct save *out,
                                   struct lines *faults, struct dx_error *err)
{
    uint8_t *payload = buffer_extend(&out->payload, size);
    if (!payload)
        return DX_NO_MEMORY(err);
    memcpy(payload, data.data, DX_MIN(size, data.size));
    out->info.size = (uint32_t)size;
    out->cut_short = data.size < size;
    if (out->cut_short)
        lines_add(faults, "the file is cut short, and the last %zu bytes of the save are lost",
                  size - data.size);
    else if (data.size > size)
        lines_add(faults, "the last %zu bytes of the file are not part of the save",
                  data.size - size);
    return DX_OK;
}

enum dx_status single_append_payload(const struct save *save, struct buffer *out,
                                     struct dx_error *err)
{
    DX_TRY(buffer_status(&save->payload, err));
    if (save->payload.size != save->info.size)
        return DX_FAIL(err, DX_ERR_DAMAGED, "only %zu of the %u bytes of %s have been read",
                       save->payload.size, save->info.size, save_label(&save->info));
    buffer_append(out, save->payload.data, save->payload.size);
    return buffer_status(out, err);
}

enum dx_status single_encode(const struct save *save, const struct save_type *type, size_t most,
                             struct bytes header, struct buffer *out, struct dx_error *err)
{
    const size_t unit = type->home->unit_size;
    const size_t size = save->info.size;
    if (save->info.type != type)
        return DX_FAIL(err, DX_ERR_MISMATCH, "this format is for %s saves, and %s is for %s",
                       type->console, save_label(&save->info), save_console(&save->info));
    if (size == 0 || size % unit != 0 || size / unit > most)
        return DX_FAIL(err, DX_ERR_DAMAGED, "%s has %zu bytes, which is not 1 to %zu whole %ss",
                       save_label(&save->info), size, most, type->home->unit);
    buffer_append(out, header.data, header.size);
    return single_append_payload(save, out, err);
}

void single_file_name(const char *stem, const char *extension, char *out, size_t size)
{
    const size_t ending = extension[0] != '\0' ? 1 + strcspn(extension, " ") : 0;
    text_file_name(stem, out, size > ending + 1 ? size - ending : size);
    const size_t length = strlen(out);
    if (ending > 0)
        text_format(out + length, size - length, ".%.*s", (int)ending - 1, extension);
}

void save_format_file_name(const struct save_format *format, const struct save_info *info,
                           char *out, size_t size)
{
    if (format->file_name)
        format->file_name(info, out, size);
    else
        single_file_name(info->name[0] == '/' ? path_name(info->name) : info->name,
                         format->extensions, out, size);
}

const struct save_format payload_format = {
    .name = "payload",
    .title = "bare payload",
    .extensions = "dat",
    .rank = RANK_DATA,
    .encode = single_append_payload,
};

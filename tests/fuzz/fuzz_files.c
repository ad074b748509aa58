/* Containers and single saves: whatever opens can be written again, and reads back the same. */
#include <string.h>

#include "console/ps1/descriptor.h"
#include "dexc/base/file.h"
#include "dexc/card/format.h"
#include "dexc/console/card_file.h"
#include "fuzz.h"

static bool same(const struct buffer *a, const struct buffer *b)
{
    return bytes_equal(buffer_bytes(a), buffer_bytes(b));
}

static void rewrite_card(const struct card_file *file)
{
    struct buffer written = { 0 };
    struct card_file again = { 0 };
    promise(card_file_update(file, &file->card, &written, NULL, &fuzz_error) == DX_OK);
    promise(file->faults.count > 0 || same(&written, &file->original));
    promise(card_file_decode(buffer_bytes(&written), "", file->part, &again, &fuzz_error) == DX_OK);
    promise(again.card_format == file->card_format && again.faults.count == 0);
    promise(same(&again.card.frames, &file->card.frames));
    card_file_release(&again);

    /* A DexDrive file has a signature, so it opens whatever is in it. */
    const struct card_format *format =
        card_format_find(file->card.type, file->card.type == &ps1_card_type ? "gme" : "n64");
    buffer_truncate(&written, 0);
    if (card_format_encode(format, &file->card, &written, NULL, &fuzz_error) == DX_OK)
        promise(card_file_decode(buffer_bytes(&written), "", 0, &again, &fuzz_error) == DX_OK);
    card_file_release(&again);
    buffer_release(&written);
}

static void rewrite_save(const struct save *save, const struct save_format *format)
{
    struct buffer written = { 0 };
    struct save again = { 0 };
    struct lines faults = { 0 };
    char name[NAME_MAX];
    save_format_file_name(format, &save->info, name, sizeof name);
    promise(name[0] != '\0' && name[0] != '.' && name[0] != '-' && !strchr(name, '/'));
    promise_printable(name);
    promise(format->encode(save, &written, &fuzz_error) == DX_OK);
    /* Formats with no signature know a save only by its title frame, which may be anything. */
    if (format->decode &&
        format->decode(buffer_bytes(&written), name, &again, &faults, &fuzz_error) == DX_OK)
        promise(faults.count == 0 && same(&again.payload, &save->payload));
    lines_release(&faults);
    save_release(&again);
    buffer_release(&written);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct card_file file = { 0 };
    const uint32_t part = size > 0 && data[size - 1] % 8 == 1;
    if (card_file_decode((struct bytes){ data, size }, "BASLUS%2F.bin", part, &file, &fuzz_error) !=
        DX_OK)
        return 0;
    promise_printable_lines(&file.warnings);
    promise_printable_lines(&file.faults);
    promise_printable(file.save.info.name);
    promise_printable(file.save.info.title);
    if (file.card_format)
        rewrite_card(&file);
    for (size_t i = 0; file.save_format && save_format_at(i); i++) {
        const struct save_format *format = save_format_at(i);
        if (format->type == file.save.info.type &&
            (!format->suits || format->suits(&file.save.info)))
            rewrite_save(&file.save, format);
    }
    card_file_release(&file);
    return 0;
}
